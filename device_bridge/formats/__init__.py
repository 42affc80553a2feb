"""File readers. A format is recognised by its content, never by the file's name."""

import re
from os import PathLike
from pathlib import Path
from stat import S_ISREG

from device_bridge.formats import signals
from device_bridge.formats.bern import is_mat, read_bern
from device_bridge.formats.checks import check_count, within_limits
from device_bridge.formats.delimited import read_signal_table
from device_bridge.formats.delimited.openbci_sd import is_sd_log, read_sd_log
from device_bridge.formats.edf import is_edf, read_edf
from device_bridge.formats.pros.reader import Recoverer, is_pros, method_in
from device_bridge.formats.pros.records import SYNC
from device_bridge.formats.scorings import is_psg_xml, read_event_table, read_psg_xml
from device_bridge.formats.wire.capture import is_capture
from device_bridge.formats.wire.reader import open_capture, read_capture
from device_bridge.formats.xdf import is_xdf, read_xdf
from device_bridge.limits import MAX_FILE_BYTES
from device_bridge.questions import Answers, QuestionError
from device_bridge.tables import NotTextError, open_table
from device_bridge.tables.encoding import marked_encoding
from device_bridge.tables.layout import is_comment
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, ignore_progress

_HEAD_BYTES = 8192
_DAMAGED_START_BYTES = 2**22
_WHAT_IS_READ = (
    "Auricle reads EDF, BDF, XDF, PROS, wire, Bern MAT, text tables, and NSRR or Profusion XML."
)

# Files that people pick by mistake, so that the refusal can say what was picked.
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"PK\x03\x04": "a ZIP archive or an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"\x89HDF": "an HDF5 file",
}
_OTHER_TEXTS = {
    r"<[?!a-zA-Z]": "an HTML or XML document",
    r'\{\s*["}]|\[\s*[\[\]{"\d-]': "a JSON document",
}


def read_recording(
    path: str | PathLike[str], answers: Answers | None = None, progress: Progress = ignore_progress
) -> Recording:
    """Open a recording or a scoring. Samples stay on disk until they are sliced.

    Raises `QuestionError` if the file needs one of `answers`, and `InputError` if it cannot be
    read or is neither. An `OSError` is a fault of the machine, such as a full temporary folder.
    """
    file = Path(path)
    recording = within_limits(_read(file, _head(file), answers or {}, progress))
    progress(1.0)
    return recording


def _head(file: Path) -> bytes:
    try:
        status = file.stat()
        if not S_ISREG(status.st_mode):
            raise InputError("The file cannot be read: it is a folder, a pipe or a device.")
        with file.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from error
    if not head:
        raise InputError("The file is empty.")
    check_count(status.st_size, MAX_FILE_BYTES, "bytes")
    return head


def _read(file: Path, head: bytes, answers: Answers, progress: Progress) -> Recording:
    if is_edf(head):
        return read_edf(file, progress)
    if head.startswith(signals.MAGIC):
        return signals.read_derived(file)
    if is_xdf(head):
        return read_xdf(file, progress)
    if is_mat(head):
        return read_bern(file)
    if is_capture(head):
        return _read_wire(file, answers)
    if is_pros(head) or head.startswith(SYNC + b"\x01"):
        return Recoverer(file, method_in(answers)).recording()
    for signature, description in _OTHER_FILES.items():
        if head.startswith(signature):
            raise _not_a_recording(description)
    encoding = marked_encoding(head) or "latin-1"
    head_text = head.decode(encoding, "replace")
    if is_sd_log(head_text):
        return read_sd_log(file, encoding, head_text, answers, progress)
    if is_psg_xml(head_text):
        return read_psg_xml(file, head_text, answers)
    for opening, description in _OTHER_TEXTS.items():
        if re.match(opening, head_text.lstrip()):
            raise _not_a_recording(description)
    try:
        return _read_table(file, head_text, answers, progress)
    except InputError:
        with file.open("rb") as stream:
            start = stream.read(_DAMAGED_START_BYTES)
        if is_capture(start):
            return _read_wire(file, answers)
        if not is_pros(start):
            raise
    return Recoverer(file, method_in(answers)).recording()


def _read_wire(file: Path, answers: Answers) -> Recording:
    if (capture := open_capture(file)).description.is_compressed:
        return Recoverer(file, method_in(answers)).recording()
    return read_capture(capture)


def _read_table(file: Path, head_text: str, answers: Answers, progress: Progress) -> Recording:
    try:
        table = open_table(file, answers)
    except NotTextError:
        raise _not_a_recording() from None
    except QuestionError:
        # Nobody should be asked for the encoding of a letter.
        if _has_few_numbers(head_text):
            raise _not_a_recording() from None
        raise
    recording = None
    if table.looks_tabular:
        recording = read_event_table(table, progress) or read_signal_table(table, progress)
    if recording is None:
        raise _not_a_recording()
    return recording


def _has_few_numbers(text: str) -> bool:
    lines = [line for line in text.splitlines() if line.strip() and not is_comment(line)]
    numbered = sum(bool(re.search(r"(^|[,;\t|])[\s\"+-]*\d", line)) for line in lines)
    return 2 * numbered < len(lines) - 2 or not numbered


def _not_a_recording(description: str = "") -> InputError:
    what = f"{description}, not a recording" if description else "not a recording or a scoring"
    return InputError(f"This is {what}. {_WHAT_IS_READ}")
