"""A text file's lines, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from io import TextIOWrapper
from pathlib import Path
from typing import Self

from device_bridge.limits import MAX_LINE_CHARACTERS
from device_bridge.questions import Answers
from device_bridge.tables.encoding import find_encoding
from device_bridge.tables.messages import Notes, NotTextError, line_error
from signal_engine.core.results import Progress, ignore_progress

_BLOCK_CHARACTERS = MAX_LINE_CHARACTERS

# Padding left by a crash, the end mark of DOS, and the byte-order marks of joined files.
_IGNORED = ("\0", "\x1a", "\ufeff")


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    notes: Notes
    padding: str = ""

    @classmethod
    def open(cls, path: Path, answers: Answers, declared_encoding: str = "") -> Self:
        notes = Notes()
        return cls(path, find_encoding(path, answers, notes, declared_encoding), notes)

    def blocks(self, progress: Progress = ignore_progress) -> Iterator[tuple[int, list[str]]]:
        """Yield lines without their ends, and the number of the first, counting from 1."""
        size_bytes = max(1, self.path.stat().st_size)
        line, unfinished = 1, ""
        with self.path.open("rb") as raw, TextIOWrapper(raw, self.encoding, "replace") as stream:
            while piece := stream.read(_BLOCK_CHARACTERS):
                text = unfinished + self._cleaned(piece)
                *lines, unfinished = text.split("\n")
                if len(piece) < _BLOCK_CHARACTERS and unfinished:
                    lines, unfinished = [*lines, unfinished], ""
                _check_length(line, lines[0] if lines else unfinished)
                if lines:
                    yield line, lines
                line += len(lines)
                progress(min(1.0, raw.tell() / size_bytes))
        if unfinished:
            yield line, [unfinished]

    def read(self) -> str:
        """All of it, for a file whose size the caller has checked."""
        return self._cleaned(self.path.read_text(self.encoding, "replace"))

    def _cleaned(self, piece: str) -> str:
        if "\ufffd" in piece:
            self.notes.add("Some characters are damaged and are shown as \ufffd.")
        for character in (*_IGNORED, *self.padding):
            piece = piece.replace(character, "")
        return piece


def _check_length(line: int, text: str) -> None:
    if len(text) <= MAX_LINE_CHARACTERS:
        return
    error = line_error(line, f"it is longer than {MAX_LINE_CHARACTERS:,} characters")
    raise NotTextError(str(error)) if line == 1 else error
