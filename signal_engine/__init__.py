"""Arrays in, typed results out.

The public API is the names below and those that `signal_engine.microsleep` exports.
"""

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Segment, Span
from signal_engine.core.results import Event, Result, Series

__all__ = [
    "Annotation",
    "Channel",
    "Event",
    "Evidence",
    "InputError",
    "ModelCard",
    "Recording",
    "Result",
    "Role",
    "Segment",
    "Series",
    "Span",
]
