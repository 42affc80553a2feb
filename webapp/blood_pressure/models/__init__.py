from webapp.blood_pressure.models.calibrations import Calibration, CalibrationPair
from webapp.blood_pressure.models.entered import CuffImport, CuffReading, Symptom
from webapp.blood_pressure.models.measured import (
    Decision,
    Deflation,
    PulseCheck,
    SensorPlace,
    Verdict,
)
from webapp.blood_pressure.models.planning import Alert, Method, Plan, PressureRules

__all__ = [
    "Alert",
    "Calibration",
    "CalibrationPair",
    "CuffImport",
    "CuffReading",
    "Decision",
    "Deflation",
    "Method",
    "Plan",
    "PressureRules",
    "PulseCheck",
    "SensorPlace",
    "Symptom",
    "Verdict",
]
