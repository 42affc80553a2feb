"""File readers. A format is recognised by its content, never by the file's name."""

from os import PathLike
from pathlib import Path

from device_bridge.formats.edf import is_edf, read_edf
from device_bridge.questions import Answers
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, ignore_progress

_HEAD_BYTES = 512
_READERS = ((is_edf, read_edf),)

# Files that people pick by mistake, so that the refusal can say what was picked.
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"PK\x03\x04": "a ZIP archive or an office document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
}


def read_recording(
    path: str | PathLike[str], answers: Answers | None = None, progress: Progress = ignore_progress
) -> Recording:
    """Open a recording. Samples stay on disk until they are sliced.

    Raises `InputError` if the file cannot be read or is not a recording.
    """
    file = Path(path)
    try:
        with file.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
        for recognises, read in _READERS:
            if recognises(head):
                return read(file)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from error
    raise InputError(_why_unrecognised(head))


def _why_unrecognised(head: bytes) -> str:
    if not head:
        return "The file is empty."
    for signature, description in _OTHER_FILES.items():
        if head.startswith(signature):
            return f"This is {description}, not a recording. Auricle reads EDF, EDF+ and BDF."
    return "This is not a recording that Auricle reads: it has no EDF, EDF+ or BDF header."
