"""Everything between a device and a `Recording`. The names below are the public API."""

from device_bridge.formats import read_recording
from device_bridge.questions import Question, QuestionError

__all__ = ["Question", "QuestionError", "read_recording"]
