"""What a profile does to a recording: how much it sends, and how well that comes back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.results import Progress, part_of
from signal_engine.patterns.device import Device, Fate, Output
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.recovery.matrices import Codec
from signal_engine.recovery.packets import Packet, measure
from signal_engine.recovery.recovering import GENERAL_BASIS, Method, recover_packets
from signal_engine.recovery.search import rank_wavelets
from signal_engine.recovery.similarity import ssim

TRIAL_FORMAT_VERSION = 1
COMPARED_WINDOWS = 16
SEARCHED_WINDOWS = 200

_Sent = tuple[Packet, NDArray[np.float64]]


class Trial:
    """Let it `watch` a device's outputs, then ask for its `report`."""

    def __init__(self, device: Device) -> None:
        self._device, self._random = device, np.random.default_rng(0)
        self._fates = Counter[int]()
        self._scores: dict[Pattern | None, list[float]] = defaultdict(list)
        self._drawn: dict[Pattern | None, list[_Sent]] = defaultdict(list)

    def watch(self, outputs: Iterable[Output]) -> Iterator[Output]:
        for output in outputs:
            self._fates.update(output.fates.ravel().tolist())
            if output.packets:
                self._note(output)
            yield output

    def _note(self, output: Output) -> None:
        first, packets = output.numbers.start, output.packets
        originals = np.array([output.windows[x.channel].samples[x.number - first] for x in packets])
        scores = ssim(originals, recover_packets(packets)).tolist()
        for packet, original, score in zip(packets, originals, scores, strict=True):
            self._scores[packet.pattern].append(score)
            # Reservoir sampling: each window so far has had the same chance of being kept.
            drawn = self._drawn[packet.pattern]
            place = int(self._random.integers(len(self._scores[packet.pattern])))
            if np.isfinite(score) and len(drawn) < SEARCHED_WINDOWS:
                drawn.insert(place, (packet, original.copy()))
            elif np.isfinite(score) and place < SEARCHED_WINDOWS:
                drawn[place] = (packet, original.copy())

    def report(self, *, searches: bool, progress: Progress) -> dict[str, Any]:
        """Plain values, to be stored as JSON."""
        sent = [each for each in (*Pattern, None) if self._drawn[each]]
        parts = (part_of(progress, at / len(sent), (at + 1) / len(sent)) for at in range(len(sent)))
        return {
            "format_version": TRIAL_FORMAT_VERSION,
            "windows": {each.name.lower(): self._fates[each] for each in Fate},
            "patterns": [self._of(x, searches, part) for x, part in zip(sent, parts, strict=True)],
        }

    def _of(self, pattern: Pattern | None, searches: bool, progress: Progress) -> dict[str, Any]:
        packets = [packet for packet, _ in self._drawn[pattern][:COMPARED_WINDOWS]]
        originals = np.array([original for _, original in self._drawn[pattern]])
        progress(0)
        recovered = self._by_each_method(packets, originals[: len(packets)])
        scores = {name: ssim(originals[: len(x)], x) for name, x in recovered.items()}
        in_order = np.argsort(scores[Method.PRIOR]).tolist()
        shown = {in_order[0]: "worst"} | {in_order[len(in_order) // 2]: "typical"}
        return {
            "pattern": pattern or "",
            "factor": packets[0].measured.matrix.factor,
            "basis": (pattern and self._device.profile.bases[pattern]) or GENERAL_BASIS,
            "count": len(self._scores[pattern]),
            "ssim": float(np.nanmean(self._scores[pattern])),
            "compared_count": len(packets),
            "compared": {name: float(each.mean()) for name, each in scores.items()},
            "searched_count": len(originals),
            "wavelets": rank_wavelets(originals, progress=progress) if searches else [],
            "examples": [
                {
                    "kind": kind,
                    "channel": packets[at].channel,
                    "onset_s": packets[at].number * WINDOW_S,
                    "ssim": {name: float(each[at]) for name, each in scores.items()},
                    "traces": {
                        name: _rounded(each[at] - originals[at].mean())
                        for name, each in {"original": originals, **recovered}.items()
                    },
                }
                for at, kind in reversed(shown.items())
            ],
        }

    def _by_each_method(
        self, packets: list[Packet], originals: NDArray[np.float64]
    ) -> dict[str, NDArray[np.float32]]:
        def through(codec: Codec) -> list[Packet]:
            matrix = packets[0].measured.matrix
            matrix = (
                replace(matrix, codec=codec) if matrix.measurements < matrix.samples else matrix
            )
            pairs = zip(packets, originals, strict=True)
            return [replace(packet, measured=measure(each, matrix)) for packet, each in pairs]

        profile = self._device.profile
        random = through(Codec.BANDED if profile.codec is Codec.DECIMATE else profile.codec)
        return {
            **{each.value: recover_packets(random, each, profile.bases) for each in Method},
            Codec.DECIMATE.value: recover_packets(through(Codec.DECIMATE)),
        }


def _rounded(values: NDArray[np.floating]) -> list[float]:
    return [float(f"{each:.3g}") for each in values.tolist()]
