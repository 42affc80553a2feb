"""Microsleep and sleep, second by second, from EEG and whatever EOG, EMG and EDA go with it."""

from signal_engine.microsleep.model import SHIPPED_MODELS, model_card
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.microsleep.scorer import METHOD_VERSION, score_microsleep

__all__ = [
    "METHOD_VERSION",
    "SHIPPED_MODELS",
    "MicrosleepParameters",
    "model_card",
    "score_microsleep",
]
