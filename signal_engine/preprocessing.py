"""One short frame and one power spectrum for each second of a channel, at its native rate.

Nothing is filtered or resampled, so a frame depends only on its own samples: a lost sample or an
artefact reaches no further than the frames that hold it, and the size of the pieces in which a
channel is read cannot change a result.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, floor

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from signal_engine.core.recording import TIME_TOLERANCE_S, Channel, Segment

FRAME_S = 2.0
BIN_HZ = 1 / FRAME_S
PIECE_SAMPLES = 2**17


@dataclass(frozen=True, eq=False)
class Frames:
    """Row i of `samples` is the frame centred on second `first_second + i`."""

    first_second: int
    samples: NDArray[np.float64]

    @property
    def seconds(self) -> slice:
        return slice(self.first_second, self.first_second + len(self.samples))


def whole_seconds(duration_s: float) -> int:
    """How many one-second steps cover `duration_s`."""
    return ceil(duration_s - TIME_TOLERANCE_S)


def frames_by_second(channel: Channel, *, piece_samples: int = PIECE_SAMPLES) -> Iterator[Frames]:
    """Yield a frame for each second that was recorded without a gap, a piece at a time.

    A frame next to a gap or an end slides inward; it never reaches across.
    """
    length = round(FRAME_S * channel.rate_hz)
    piece_s = max(1, int(piece_samples / channel.rate_hz))
    segments = _join_abutting(channel)
    for segment in segments:
        if segment.sample_count < length:
            continue
        seconds = _seconds_within(channel, segment, is_last=segment is segments[-1])
        for first in range(seconds.start, seconds.stop, piece_s):
            centres_s = np.arange(first, min(first + piece_s, seconds.stop), dtype=np.float64) + 0.5
            yield Frames(first, _read_frames(channel, segment, centres_s, length))


def tapered_transform(frames: NDArray[np.floating]) -> NDArray[np.complexfloating]:
    """The Fourier transform of each frame under a Hann window, without its offset and drift.

    Bin k lies at k × `BIN_HZ`, and a row's squared magnitudes sum to that frame's variance.
    """
    length = frames.shape[1]
    trends = np.stack([np.ones(length), np.linspace(-1.0, 1.0, length)])
    trends = (trends / np.linalg.norm(trends, axis=1, keepdims=True)).astype(frames.dtype)
    taper = np.hanning(length + 1)[:-1]
    centred = (frames @ trends.T) @ trends
    np.subtract(frames, centred, out=centred)
    centred *= (taper * np.sqrt(2 / (length * (taper @ taper)))).astype(frames.dtype)
    return np.asarray(scipy.fft.rfft(centred, axis=1))


def power_spectra(frames: NDArray[np.floating]) -> NDArray[np.floating]:
    return power_of(tapered_transform(frames))


def power_of(transform: NDArray[np.complexfloating]) -> NDArray[np.floating]:
    return np.asarray(transform.real**2 + transform.imag**2)


def band(low_hz: float, high_hz: float) -> slice:
    """The bins of a spectrum from `low_hz` to `high_hz`, both included."""
    return slice(ceil(low_hz / BIN_HZ), floor(high_hz / BIN_HZ) + 1)


def runs_of(mask: NDArray[np.bool_]) -> list[slice]:
    """The unbroken stretches in which `mask` is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _join_abutting(channel: Channel) -> list[Segment]:
    joined: list[Segment] = []
    for segment in channel.segments:
        if joined and _follows_at_once(channel, joined[-1], segment):
            count = joined[-1].sample_count + segment.sample_count
            joined[-1] = replace(joined[-1], sample_count=count)
        else:
            joined.append(segment)
    return joined


def _follows_at_once(channel: Channel, earlier: Segment, later: Segment) -> bool:
    pause_samples = (later.onset_s - channel.span_of(earlier).end_s) * channel.rate_hz
    return later.first_sample == earlier.stop_sample and abs(pause_samples) < 0.5


def _seconds_within(channel: Channel, segment: Segment, *, is_last: bool) -> range:
    """A second that touches a gap is left out, but the channel's last part-second is kept."""
    span = channel.span_of(segment)
    stop = whole_seconds(span.end_s) if is_last else floor(span.end_s + TIME_TOLERANCE_S)
    return range(max(0, whole_seconds(span.onset_s)), stop)


def _read_frames(
    channel: Channel, segment: Segment, centres_s: NDArray[np.float64], length: int
) -> NDArray[np.float64]:
    starts = np.rint((centres_s - segment.onset_s) * channel.rate_hz - length / 2).astype(np.int64)
    starts = np.clip(starts, 0, segment.sample_count - length)
    first, stop = int(starts[0]), int(starts[-1]) + length
    onset_s = segment.onset_s + first / channel.rate_hz
    samples = channel.read(Segment(onset_s, segment.first_sample + first, stop - first))
    return sliding_window_view(samples, length)[starts - first]
