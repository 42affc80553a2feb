"""Motion artefacts taken out of EEG, where an accelerometer says that there was motion."""

from signal_engine.motion.analysis import METHOD_VERSION, MotionParameters, remove_motion
from signal_engine.motion.card import method_card
from signal_engine.motion.methods import Method

__all__ = ["METHOD_VERSION", "Method", "MotionParameters", "method_card", "remove_motion"]
