"""The methods on real EEG with added artefacts, whose clean signal is therefore known."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np

from signal_engine.core.model_card import Figure
from signal_engine.core.recording import Channel, Span
from signal_engine.motion.cleaning import Cleaning
from signal_engine.motion.methods import CLEANERS, TITLES, Signal, Window
from signal_engine.motion.metrics import Change
from signal_engine.motion.simulated import KINDS, Spoilt, spoil
from signal_engine.motion.spans import find_motion, widened
from signal_engine.public_data import credits
from signal_engine.public_data.files import read_edf
from signal_engine.spectra import BANDS_HZ, Spectrum
from signal_engine.threads import one_blas_thread

ZEROING = "Zeroing the span"
SNR_GAIN = "Median ΔSNR (dB)"
CONTRAST = "Alpha, closed over open (dB)"
WINDOW_S = 30

_DEVELOPED_ON = 12  # the first subjects of the resting set

Cleaners = Mapping[str, Callable[[Window], Signal]]
EVERY_METHOD: Cleaners = {
    **{TITLES[method]: each for method, each in CLEANERS.items()},
    ZEROING: lambda window: np.zeros(len(window.values)),
}


def changes(
    clean: Signal, rate_hz: float, kind: str, random: np.random.Generator, cleaners: Cleaners
) -> Iterator[tuple[str, Change]]:
    """One movement in one window. Each is judged over the whole window, wherever its span fell."""
    spoilt = spoil(clean, rate_hz, [(random.uniform(8, 14), kind)], random)
    before = spoilt.recording.channels[0]
    known = Channel.from_array(clean, rate_hz=rate_hz, label="", role=before.role)
    for name, after in _cleaned(spoilt, cleaners):
        yield (
            name,
            Change.of(before, after, [Span(0, len(clean) / rate_hz)], spoilt.spans, known)[0],
        )


def motion_figures(folder: Path, people: int | None = None) -> list[Figure]:
    """Each unseen person gives four windows, one for each kind of movement."""
    random = np.random.default_rng(2026)
    found: dict[str, list[Change]] = {name: [] for name in EVERY_METHOD}
    with one_blas_thread():
        for path in sorted((folder / credits.RESTING).glob("*.edf"))[_DEVELOPED_ON:][:people]:
            for channel, kind in zip(read_edf(path).channels, KINDS, strict=True):
                length = round(WINDOW_S * channel.rate_hz)
                clean = channel.samples[random.integers(len(channel.samples) - length) :][:length]
                for name, change in changes(clean, channel.rate_hz, kind, random, EVERY_METHOD):
                    found[name].append(change)
        contrasts = _contrasts(folder / credits.BASELINES, random)
    data, zeroed = f"{credits.RESTING} with simulated motion", _medians(found.pop(ZEROING))
    figures = [
        Figure(f"{data}: {name}", measure, value, zeroed[measure], ZEROING)
        for name, own in found.items()
        for measure, value in _medians(own).items()
    ]
    default, data = next(iter(EVERY_METHOD)), f"{credits.BASELINES} with simulated motion"
    figures += [
        Figure(f"{data}: {default}", CONTRAST, contrasts["cleaned"], contrasts[key], words)
        for key, words in (("clean", "Before motion was added"), ("spoilt", "Not cleaned"))
    ]
    return figures


def _cleaned(spoilt: Spoilt, cleaners: Cleaners) -> Iterator[tuple[str, Channel]]:
    (eeg, *axes), duration_s = spoilt.recording.channels, spoilt.recording.duration_s
    movements = find_motion(axes, duration_s)
    cleaning = Cleaning(eeg, axes, movements, widened(movements, duration_s))
    return ((name, cleaning.cleaned(each)) for name, each in cleaners.items())


def _medians(own: Sequence[Change]) -> dict[str, float]:
    rows = {
        SNR_GAIN: [x.snr_gain_db or 0 for x in own],
        "Median λ (%)": [x.artefact_reduction_percent or 0 for x in own],
        "Median RMSE outside the movement (µV)": [x.rmse_still or 0 for x in own],
        **{f"Median ΔPSD, {band} (µV²/Hz)": [x.psd_change[band] for x in own] for band in BANDS_HZ},
    }
    return {name: round(float(np.median(each)), 1) for name, each in rows.items()}


def _contrasts(folder: Path, random: np.random.Generator) -> dict[str, float]:
    """At O1, with a movement every 15 s; the mean of the people."""
    default = dict([next(iter(EVERY_METHOD.items()))])
    levels_db: dict[str, list[float]] = {"clean": [], "spoilt": [], "cleaned": []}
    for path in sorted(folder.glob("*.edf")):  # open, then closed
        clean = next(x for x in read_edf(path).channels if x.label.endswith("O1"))
        moves = list(zip((6.0, 21.0, 36.0, 51.0), cycle(KINDS)))
        spoilt = spoil(clean.samples[:], clean.rate_hz, moves, random)
        versions = (clean, spoilt.recording.channels[0], next(_cleaned(spoilt, default))[1])
        for own, channel in zip(levels_db.values(), versions, strict=True):
            if spectrum := Spectrum.of(channel, [Span(0, spoilt.recording.duration_s)]):
                own.append(10 * np.log10(spectrum.power_in(BANDS_HZ["alpha"])))
    return {
        name: round(float(np.mean(x[1::2]) - np.mean(x[::2])), 1) for name, x in levels_db.items()
    }
