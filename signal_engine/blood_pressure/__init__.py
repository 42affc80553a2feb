"""Blood pressure from an ear balloon or an arm cuff, and how clear a pulse is."""

from signal_engine.blood_pressure.analysis import METHOD_VERSION, measure_pressure
from signal_engine.blood_pressure.placement import PulseQuality, assess_pulse
from signal_engine.blood_pressure.reading import Pressures, Reading, Refusal

__all__ = [
    "METHOD_VERSION",
    "Pressures",
    "PulseQuality",
    "Reading",
    "Refusal",
    "assess_pulse",
    "measure_pressure",
]
