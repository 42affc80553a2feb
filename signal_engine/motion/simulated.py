"""Motion artefacts to add to real EEG, each with the acceleration that goes with it."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.recording import Channel, Recording, Role, Span

Signal = NDArray[np.float64]

KINDS = ("tongue", "grinding", "gulp", "head")
SIZES = (3, 30)
"""An artefact's RMS while it lasts, in SDs of the EEG: any between these, evenly on a log scale."""

_GRAVITY_G = np.array([[0.1], [-0.3], [0.95]])
_SENSOR_NOISE_G = 0.003
# How long each lasts, and the band of the movement itself.
_LOOKS = {
    "tongue": ((1, 3), (0.3, 3)),
    "grinding": ((2, 4), (0.8, 4)),
    "gulp": ((0.6, 1.5), (0.5, 5)),
    "head": ((0.4, 2.5), (0.7, 9)),
}


@dataclass(frozen=True, eq=False)
class Spoilt:
    """`spans` are those of the movements; their artefacts take a little longer to settle."""

    recording: Recording
    spans: list[Span]


def spoil(
    clean: Signal, rate_hz: float, moves: list[tuple[float, str]], random: np.random.Generator
) -> Spoilt:
    """`moves` are onsets in seconds, with their kinds."""
    eeg, spans = clean.copy(), []
    axes = _GRAVITY_G + random.normal(0, _SENSOR_NOISE_G, (3, len(clean)))
    for onset_s, kind in moves:
        spans.append(Span(onset_s, random.uniform(*_LOOKS[kind][0])))
        artefact, shaking = _movement(kind, spans[-1].duration_s, rate_hz, random)
        first = round(onset_s * rate_hz)
        room = min(len(artefact), len(clean) - first)
        size = clean.std() * np.exp(random.uniform(*np.log(SIZES)))
        eeg[first : first + room] += size * artefact[:room]
        axes[:, first : first + room] += random.uniform(0.03, 0.25) * shaking[:, :room]
    channels = [Channel.from_array(eeg, rate_hz=rate_hz, label="EEG", role=Role.EEG, unit="uV")]
    channels += [
        Channel.from_array(x, rate_hz=rate_hz, label=f"Acc{name}", role=Role.ACCELERATION, unit="g")
        for name, x in zip("XYZ", axes, strict=True)
    ]
    return Spoilt(Recording(tuple(channels)), spans)


def _movement(
    kind: str, duration_s: float, rate_hz: float, random: np.random.Generator
) -> tuple[Signal, Signal]:
    """The electrode follows the movement only in part, not linearly, and then settles."""
    count, length = round(duration_s * rate_hz), round(3 * duration_s * rate_hz)
    during = np.pad(scipy.signal.windows.tukey(count, 0.5), (0, length - count))

    def wave(low_hz: float, high_hz: float) -> Signal:
        band_hz = (low_hz, min(high_hz, 0.45 * rate_hz))
        sections = scipy.signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
        lead = round(10 * rate_hz)
        values = during * scipy.signal.sosfilt(sections, random.normal(size=lead + length))[lead:]
        return np.asarray(values / np.sqrt(np.mean(values[:count] ** 2)))

    shaking = np.array([wave(*_LOOKS[kind][1]) for _ in range(3)])
    followed = random.uniform(0.2, 0.9)
    strain = followed * random.dirichlet([1, 1, 1]) ** 0.5 @ shaking
    strain += np.sqrt(1 - followed**2) * wave(*_LOOKS[kind][1])
    strain += random.uniform(-0.3, 0.3) * strain**2
    leak = np.exp(-1 / (random.uniform(0.15, 0.5) * duration_s * rate_hz))
    artefact = strain + random.uniform(0, 2) * scipy.signal.lfilter([1 - leak], [1, -leak], strain)
    if kind in ("grinding", "gulp"):
        artefact += random.uniform(0.05, 0.5) * wave(15, 90)
    artefact *= np.minimum(np.linspace(4, 0, length), 1)
    return artefact / np.sqrt(np.mean(artefact[:count] ** 2)), shaking
