"""Microsleep and sleep, second by second, from one or more EEG channels."""

from signal_engine.microsleep.model import model_card
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.microsleep.scorer import METHOD_VERSION, score_microsleep

__all__ = ["METHOD_VERSION", "MicrosleepParameters", "model_card", "score_microsleep"]
