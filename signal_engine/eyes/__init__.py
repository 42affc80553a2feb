"""Blinks, winks and shifts of gaze, from one EOG channel."""

from signal_engine.eyes.analysis import METHOD_VERSION, find_eye_events, model_card
from signal_engine.eyes.parameters import EyeParameters

__all__ = ["METHOD_VERSION", "EyeParameters", "find_eye_events", "model_card"]
