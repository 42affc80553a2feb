"""Moves a stream's timestamps from its sender's clock to the recorder's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count
from device_bridge.formats.spill import Spill, SpilledColumn, pieces
from device_bridge.formats.xdf.stream import Stream

# Offsets drift by microseconds between measurements; a step of this size is a reset.
_RESET_S = 1.0
_MAX_RESETS = 1000
_MAX_DRIFT = 0.01
_MEASURING_INTERVAL_S = 60.0


@dataclass(frozen=True)
class _Era:
    """The sender's clock between two resets, and the line through its offsets."""

    first_s: float
    last_s: float
    offset_s: float
    drift: float

    def corrected(self, stamps_s: NDArray[np.float64]) -> NDArray[np.float64]:
        return stamps_s + self.offset_s + self.drift * (stamps_s - self.first_s)

    def samples_before(
        self, following: "_Era", stamps_s: NDArray[np.float64], previous_s: float
    ) -> int:
        """How many of the stamps, which follow `previous_s`, precede the next reset."""
        is_over = np.abs(stamps_s - following.first_s) < np.abs(stamps_s - self.last_s)
        if following.first_s < self.last_s:  # the same times occur on both sides of the reset
            stepped_back = np.diff(stamps_s, prepend=previous_s) < -_RESET_S / 2
            is_over = stepped_back | (is_over & (stamps_s < self.first_s - _MEASURING_INTERVAL_S))
        return int(is_over.argmax()) if is_over.any() else len(stamps_s)


def recorder_times_s(stream: Stream) -> SpilledColumn:
    stamps = stream.stamps_s.column(0)
    eras = _eras(np.array(stream.clock_offsets).reshape(-1, 2))
    if not eras:
        return stamps
    corrected = Spill(1)
    previous_s = -np.inf
    for _, stamps_s in pieces(stamps):
        while len(stamps_s):
            count = len(stamps_s)
            if len(eras) > 1:
                count = eras[0].samples_before(eras[1], stamps_s, previous_s)
            corrected.append(eras[0].corrected(stamps_s[:count]))
            if count < len(stamps_s):
                eras, previous_s = eras[1:], -np.inf
            else:
                previous_s = float(stamps_s[-1])
            stamps_s = stamps_s[count:]
    return corrected.column(0)


def _eras(offsets: NDArray[np.float64]) -> list[_Era]:
    """`offsets` has a row for each measurement: the sender's time, and what to add to it."""
    if len(offsets) >= 3:  # one measurement that is far from both neighbours is wrong
        values = offsets[:, 1]
        is_stray = (np.abs(np.diff(values)[1:]) > _RESET_S) & (
            np.abs(values[2:] - values[:-2]) <= _RESET_S
        )
        offsets = offsets[np.concatenate([[True], ~is_stray, [True]])]
    steps = np.diff(offsets, axis=0)
    resets = np.flatnonzero((steps[:, 0] < 0) | (np.abs(steps[:, 1]) > _RESET_S)) + 1
    check_count(len(resets), _MAX_RESETS, "clock resets")
    return [_era(part) for part in np.split(offsets, resets) if len(part)]


def _era(offsets: NDArray[np.float64]) -> _Era:
    """Medians throughout, since a busy network delays some measurements by far more than most."""
    elapsed_s, values = offsets[:, 0] - offsets[0, 0], offsets[:, 1]
    half = len(offsets) // 2
    spans_s = elapsed_s[len(offsets) - half :] - elapsed_s[:half]
    rises_s = values[len(offsets) - half :] - values[:half]
    slopes = rises_s[spans_s > 1e-3] / spans_s[spans_s > 1e-3]
    drift = float(np.clip(np.median(slopes), -_MAX_DRIFT, _MAX_DRIFT)) if len(slopes) else 0.0
    offset_s = float(np.median(values - drift * elapsed_s))
    return _Era(float(offsets[0, 0]), float(offsets[-1, 0]), offset_s, drift)
