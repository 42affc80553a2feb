"""The mean spectrum of any stretches of a channel, read a piece at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.core.recording import Channel, Span
from signal_engine.core.spans import split

BANDS_HZ = {"delta": (0.5, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}

_PIECE_S = 240


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`density` is in the unit squared per hertz; the frequencies are its last axis."""

    hz: NDArray[np.float64]
    density: NDArray[np.float64]
    frame_count: int = 1

    @classmethod
    def of(cls, channel: Channel, spans: Iterable[Span], frame_s: float = 4) -> Self | None:
        """None if no whole frame was recorded."""
        total, count, hz = 0.0, 0, None
        for each in frame_spectra(channel, spans, frame_s):
            total, count, hz = total + each.density.sum(axis=0), count + each.frame_count, each.hz
        return None if hz is None else cls(hz, np.asarray(total / count), count)

    def powers_in(self, band_hz: tuple[float, float]) -> NDArray[np.float64]:
        is_in = (self.hz >= band_hz[0]) & (self.hz < band_hz[1])
        return np.asarray(self.density[..., is_in].sum(axis=-1) * self.hz[1])

    def power_in(self, band_hz: tuple[float, float]) -> float:
        return float(self.powers_in(band_hz))

    def density_in(self, band_hz: tuple[float, float]) -> float:
        return float(self.density[(self.hz >= band_hz[0]) & (self.hz < band_hz[1])].mean())


def frame_spectra(channel: Channel, spans: Iterable[Span], frame_s: float) -> Iterator[Spectrum]:
    """Of half-overlapping frames, without those that are flat or have lost a sample."""
    trend = "linear" if frame_s > 1 else "constant"  # in a short frame a line would fit the delta
    length = max(2, round(frame_s * channel.rate_hz))
    for span in (piece for each in spans for piece in split(each, _PIECE_S)):
        for segment in (x for x in channel.segments_in(span) if x.sample_count >= length):
            frames = sliding_window_view(channel.read(segment), length)[:: length // 2]
            frames = frames[np.isfinite(frames).all(axis=1)]
            if len(frames := frames[np.ptp(frames, axis=1) > 0]):
                hz, density = scipy.signal.periodogram(
                    frames, channel.rate_hz, "hann", detrend=trend
                )
                yield Spectrum(hz, density, len(frames))
