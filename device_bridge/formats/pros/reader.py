"""A `.pros` file as a recording. Windows are recovered when their samples are read."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.pros.contents import ProsFile
from device_bridge.formats.pros.records import intact_frames
from device_bridge.formats.wire.reader import capture_warnings
from device_bridge.questions import RECOVERY, Answers, Question, answer_to
from signal_engine.core.recording import Channel, Delivery, Recording, Recovery, Stretch
from signal_engine.core.results import Progress
from signal_engine.patterns.windows import window_count
from signal_engine.recovery.assembly import recovered_channel
from signal_engine.recovery.recovering import Method, recover_packets

FORMAT = "PROS"
MISSING = (Delivery.LOST, Delivery.UNKNOWN)

_BATCH_WINDOWS = {Method.PRIOR: 100, Method.BSBL: 10}
_LISTED_STRETCHES = 6
_HOW = Question(RECOVERY, "How should it be recovered?", tuple((x, x.words) for x in Method))


def is_pros(head: bytes) -> bool:
    """The start may be damaged, so any intact record will do."""
    return next(intact_frames(head), None) is not None


def method_in(answers: Answers) -> Method:
    return Method(answer_to(_HOW, answers)) if RECOVERY in answers else Method.PRIOR


class Recoverer:
    """With a `folder`, batches are left there for other processes, and theirs are taken."""

    def __init__(self, path: Path, method: Method, folder: Path | None = None) -> None:
        self._file, self._method, self._folder = ProsFile(path), method, folder

    def recording(self) -> Recording:
        file = self._file
        stretches = tuple(file.stretches())
        return Recording(
            channels=tuple(map(self._channel, range(len(file.entries)))),
            start=file.header.start,
            format=FORMAT,
            warnings=tuple(_warnings(file, stretches)),
            recovery=Recovery(self._method, file.header.profile, stretches),
        )

    def recover_part(self, part: int, part_count: int, progress: Progress) -> None:
        """The parts follow one another in time."""
        size = _BATCH_WINDOWS[self._method]
        batches = sorted(
            (first / len(entries), channel, first, min(first + size, len(entries)))
            for channel, entries in enumerate(self._file.entries)
            for first in range(0, len(entries), size)
        )
        own = batches[part * len(batches) // part_count : (part + 1) * len(batches) // part_count]
        for done, (_, channel, first, stop) in enumerate(own):
            progress(done / len(own))
            self._batch(channel, range(first, stop))

    def _channel(self, place: int) -> Channel:
        source, rate_hz = self._file.header.channels[place], float(self._file.header.rate_hz)
        return recovered_channel(
            Channel(source.label, source.role, source.unit, rate_hz, np.empty(0), ()),
            [(each.number, each.length) for each in self._file.entries[place]],
            partial(self._batch, place),
            self._file.duration_s,
            _BATCH_WINDOWS[self._method],
        )

    def _batch(self, channel: int, places: range) -> NDArray[np.float32]:
        path = self._folder and self._folder / f"{channel}-{places.start}-{places.stop}.npy"
        try:
            if path:
                return np.asarray(np.load(path))
        except (OSError, ValueError, EOFError):
            pass  # nobody has made it yet, or a crash cut it short
        packets = [self._file.packet(self._file.entries[channel][at]) for at in places]
        windows = recover_packets(packets, self._method, self._file.header.bases)
        if path:
            _leave(path, windows)
        return windows


def _leave(path: Path, windows: NDArray[np.float32]) -> None:
    try:
        with NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            np.save(draft, windows)
        Path(draft.name).replace(path)
    except FileNotFoundError:
        pass  # the recording is whole, and the folder has been cleared away


def _warnings(file: ProsFile, stretches: Sequence[Stretch]) -> Iterator[str]:
    if file.capture:
        yield from capture_warnings(file.capture, file.duration_s, is_corrected=False)
    if file.damaged_bytes:
        yield f"{file.damaged_bytes:,} bytes are damaged or cut short. Every intact window is kept."
    if file.invalid_count:
        yield f"{file.invalid_count:,} record(s) break the format's rules and were left out."
    if not file.has_header:
        yield "No header is intact and valid, so labels, units, start and length are not known."
    for delivery in MISSING:
        if own := sorted((x for x in stretches if x.delivery is delivery), key=lambda x: x.onset_s):
            listed = "; ".join(
                f"{file.header.channels[x.channel].label} {x.onset_s:.0f} to {x.end_s:.0f} s"
                for x in own[:_LISTED_STRETCHES]
            )
            more = "; and more" if len(own) > _LISTED_STRETCHES else ""
            count = sum(window_count(each.duration_s) for each in own)
            yield f"{count:,} window{' is' if count == 1 else 's are'} {delivery}: {listed}{more}."
