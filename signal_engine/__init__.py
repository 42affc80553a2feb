"""Arrays in, typed results out.

The public API is the names below and those that `microsleep`, `quality`, `seizures`, `pros`,
`blood_pressure`, `eyes`, `motion`, `eda` and `bench` export.
"""

from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality, Fault
from signal_engine.core.model import Model, shipped_model
from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Segment, Span
from signal_engine.core.results import Event, Result, Series

__all__ = [
    "Annotation",
    "Channel",
    "ChannelQuality",
    "Event",
    "Evidence",
    "Fault",
    "InputError",
    "Model",
    "ModelCard",
    "Recording",
    "Result",
    "Role",
    "Segment",
    "Series",
    "Span",
    "shipped_model",
]
