"""Seizure detection, and a subject's figures from what was found."""

from signal_engine.seizures.detector import (
    METHOD_VERSION,
    SeizureParameters,
    detect_seizures,
    model_card,
)

__all__ = ["METHOD_VERSION", "SeizureParameters", "detect_seizures", "model_card"]
