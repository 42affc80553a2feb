"""Examples for the brief network: real wake and real sleep, joined into scenes.

No training set marks microsleeps, and only two people have raw light sleep. So scenes alternate
between stretches of scored wake and scored sleep, and sleep is often recoloured to the spectrum of
an N1 or N2 epoch from the feature table. The labels are derived this way, by no person.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.microsleep.features.brief import brief_features
from signal_engine.microsleep.features.sustained import (
    EPOCH_S,
    SPECTRUM,
    band_powers,
    describe_spectrum,
)
from signal_engine.microsleep.perceptron import Examples
from signal_engine.microsleep.training.artefacts import SIMULATORS
from signal_engine.microsleep.training.datasets import Corpus, RawRecord, clear_wake
from signal_engine.preprocessing import BIN_HZ, FRAME_S, band, power_of, runs_of, tapered_transform
from signal_engine.public_data.credits import BASELINES, DAYTIME, NIGHTS, RESTING
from signal_engine.quality.frames import EEG_BAND
from signal_engine.wave_shapes import measure_shapes
from signal_engine.wavelet_bands import measure_details

Spectra = NDArray[np.complex64]
"""With their phase, so that an artefact can be added and the waveform measured."""

SCENE_COUNT = 7000
SCENE_S = 180
ROW_STEP = 2  # neighbouring seconds say much the same
WAKE_SHARES = {NIGHTS: 0.3, DAYTIME: 0.33, RESTING: 0.32, BASELINES: 0.05}
SLEEP_SHARES = {"N1": 0.25, "N2": 0.45, "N3": 0.25, "REM": 0.05}
# Mean seconds of wake and of sleep at a stretch, and the share of scenes with that rhythm.
RHYTHMS = {
    (25.0, 8.0): 0.55,
    (70.0, 50.0): 0.15,
    (15.0, 80.0): 0.1,
    (1e6, 1.0): 0.12,
    (1.0, 1e6): 0.08,
}
SHORTEST_STRETCH_S = 3
RECOLOURED_SHARE = 0.6
DEEPENED_SHARE = 0.15
THETA_SHARE = 0.25
SPOILT_SHARE = 0.4
LEVEL_SD = 0.6
COLOUR_SD = 0.4
WARP_SD = 0.09

_BINS = np.arange(EEG_BAND.stop)
_OCTAVES = np.log2(np.maximum(_BINS, 1) * BIN_HZ)
_WAVELET_OCTAVES = np.log2([2.3, 4.6, 9.2, 18.0])


@dataclass(frozen=True)
class _Pool:
    """Runs of spectra from one state, with the chance of drawing each."""

    runs: list[Spectra]
    chances: NDArray[np.float64]

    def draw(self, random: np.random.Generator) -> Spectra:
        """`SCENE_S` seconds; a shorter run is played forth and back."""
        run = self.runs[random.choice(len(self.runs), p=self.chances)]
        start = random.integers(max(1, len(run) - SCENE_S))
        run = run[start : start + SCENE_S]
        return np.pad(run, ((0, SCENE_S - len(run)), (0, 0)), mode="symmetric")


def brief_examples(corpus: Corpus, random: np.random.Generator) -> Examples:
    wake = _pool(
        [
            (share, [run for each in corpus.raw if each.source == name for run in _wake_runs(each)])
            for name, share in WAKE_SHARES.items()
        ]
    )
    sleep = _pool(
        [
            (share, [run for each in corpus.raw for run in _runs(each, each.stages == stage)])
            for stage, share in SLEEP_SHARES.items()
        ]
    )
    shapes = _light_sleep_shapes(corpus)
    rows, labels = [], []
    for _ in range(SCENE_COUNT):
        asleep = _random_states(random)
        sleeping = _other_sleep(sleep.draw(random), shapes, random)
        scene = _scene(wake.draw(random), sleeping, asleep, random)
        _, burstiness = measure_details(scene)
        features = brief_features(_shift_rhythms(scene, random), burstiness, measure_shapes(scene))
        rows.append(features[::ROW_STEP].copy())
        labels.append(asleep[::ROW_STEP])
    return Examples(np.vstack(rows), np.concatenate(labels), np.ones(sum(map(len, labels))))


def _wake_runs(record: RawRecord) -> Iterator[Spectra]:
    return _runs(record, clear_wake(record.stages))


def _runs(record: RawRecord, wanted: NDArray[np.bool_]) -> Iterator[Spectra]:
    for spectra, transform in zip(record.spectra, record.transforms, strict=True):
        for run in runs_of(wanted & spectra.scorable):
            if run.stop - run.start >= EPOCH_S:
                yield transform[run]


def _pool(groups: list[tuple[float, list[Spectra]]]) -> _Pool:
    runs, chances = [], []
    for share, members in groups:
        total_s = sum(map(len, members))
        runs += members
        chances += [share * len(run) / total_s for run in members]
    return _Pool(runs, np.array(chances) / sum(chances))


def _light_sleep_shapes(corpus: Corpus) -> NDArray[np.float64]:
    """Log wavelet levels of the table's N1 and N2 epochs just after sleep onset."""
    return np.vstack(
        [
            _wavelet_levels(each.described[each.near_onset])[
                np.isin(each.stages[each.near_onset], ("N1", "N2"))
            ]
            for each in corpus.table
        ]
    )


def _wavelet_levels(described: NDArray[np.floating]) -> NDArray[np.float64]:
    levels = described[:, SPECTRUM][:, -len(_WAVELET_OCTAVES) :]
    return np.asarray(levels - levels.mean(axis=1, keepdims=True))


def _other_sleep(
    spectra: Spectra, shapes: NDArray[np.float64], random: np.random.Generator
) -> Spectra:
    """Widen the few people's sleep to kinds that the raw sets hold too little of."""
    if random.random() < RECOLOURED_SHARE:
        spectra = _recolour(spectra, random.choice(shapes), random.uniform(0.5, 1.0))
    if random.random() < DEEPENED_SHARE:
        return _deepen(spectra, random)
    return _add_theta(spectra, random) if random.random() < THETA_SHARE else spectra


def _add_theta(spectra: Spectra, random: np.random.Generator) -> Spectra:
    """Dominant theta, which is what defines a microsleep in the BERN criteria."""
    distance = (_BINS * BIN_HZ - random.uniform(4.0, 6.2)) / random.uniform(0.8, 1.5)
    gain = np.exp(random.uniform(0.5, 2.5) * np.exp(-0.5 * distance**2))
    return _amplified(spectra, gain)


def _recolour(spectra: Spectra, shape: NDArray[np.float64], strength: float) -> Spectra:
    own = _wavelet_levels(
        describe_spectrum(band_powers(power_of(spectra).mean(axis=0, keepdims=True)))
    )[0]
    gain = np.exp(strength * np.interp(_OCTAVES, _WAVELET_OCTAVES, shape - own))
    return _amplified(spectra, gain)


def _deepen(spectra: Spectra, random: np.random.Generator) -> Spectra:
    """Stronger slow waves under the same faster rhythms, as when alpha lasts into deep sleep."""
    edge = np.log2(random.uniform(2.0, 4.0))
    gain = np.exp(np.interp(_OCTAVES, (edge - 0.3, edge + 0.3), (random.uniform(0.5, 2.5), 0.0)))
    return _amplified(spectra, gain)


def _random_states(random: np.random.Generator) -> NDArray[np.bool_]:
    means_s = list(RHYTHMS)[random.choice(len(RHYTHMS), p=list(RHYTHMS.values()))]
    asleep = random.random() < means_s[1] / sum(means_s)
    states: list[bool] = []
    while len(states) < SCENE_S:
        length_s = np.clip(random.gamma(3, means_s[asleep] / 3), SHORTEST_STRETCH_S, SCENE_S)
        states += [asleep] * round(length_s)
        asleep = not asleep
    return np.array(states[:SCENE_S])


def _scene(
    waking: Spectra, sleeping: Spectra, asleep: NDArray[np.bool_], random: np.random.Generator
) -> Spectra:
    """Join the two at a random relative level, so that a step in level alone means nothing."""
    waking = _vary(waking, random)
    sleeping = _vary(sleeping, random) * np.exp(random.normal(0, LEVEL_SD) / 2)
    if random.random() < SPOILT_SHARE:
        spell = _random_states(random) if random.random() < 0.6 else np.ones(SCENE_S, bool)
        amplitude = np.sqrt(np.median(power_of(waking)[:, EEG_BAND].sum(axis=1)))
        waking = waking + _artefact(spell, random) * amplitude
    # A frame is longer than its second, so it holds a little of each neighbour.
    share = scipy.ndimage.convolve1d(asleep.astype(float), [0.04, 0.92, 0.04]).clip(0, 1)[:, None]
    return np.asarray(share**0.5 * sleeping + (1 - share) ** 0.5 * waking, np.complex64)


def _vary(spectra: Spectra, random: np.random.Generator) -> Spectra:
    """Another site: a new colour, either polarity, and a standard level."""
    knots = random.normal(0, COLOUR_SD, 4) * (2.0, 1.0, 1.0, 1.0)
    varied = _amplified(spectra, np.exp(np.interp(_OCTAVES, np.log2([1, 3, 8, 20]), knots)))
    level = np.median(power_of(varied)[:, band(3.0, 20.0)].sum(axis=1))
    return np.asarray(varied * random.choice((-1, 1)) / np.sqrt(level), np.complex64)


def _shift_rhythms(spectra: Spectra, random: np.random.Generator) -> NDArray[np.float32]:
    """The power of another person, whose rhythms are all a little faster or slower."""
    shifted = np.rint(_BINS * np.exp(random.normal(0, WARP_SD))).astype(int)
    shifted = np.where(shifted > _BINS[-1], 2 * _BINS[-1] - shifted, shifted)
    return np.asarray(power_of(spectra)[:, shifted], np.float32)


def _amplified(spectra: Spectra, power_gain: NDArray[np.float64]) -> Spectra:
    return np.asarray(spectra * np.sqrt(power_gain), np.complex64)


def _artefact(spell: NDArray[np.bool_], random: np.random.Generator) -> NDArray[np.complexfloating]:
    """One kind of artefact in the seconds of `spell`, for a background of unit power."""
    rate_hz = 100
    simulate = list(SIMULATORS.values())[random.integers(len(SIMULATORS))]
    fade = np.interp(np.arange((SCENE_S + 1) * rate_hz) / rate_hz - 1, np.arange(SCENE_S), spell)
    trace = fade * simulate(len(fade), rate_hz, random)
    frames = np.lib.stride_tricks.sliding_window_view(trace, round(FRAME_S * rate_hz))[::rate_hz]
    return tapered_transform(frames)[:, : EEG_BAND.stop]
