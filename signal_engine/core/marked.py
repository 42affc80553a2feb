"""A recording with the events that people marked in it, to fit or test a model on."""

from dataclasses import dataclass

from signal_engine.core.recording import Annotation, Recording


@dataclass(frozen=True, eq=False)
class MarkedRecording:
    """Time without a mark is background. A mark without channels covers them all."""

    name: str
    subject: str
    recording: Recording
    marks: tuple[Annotation, ...]
    fingerprint: str = ""
    source: str = ""
