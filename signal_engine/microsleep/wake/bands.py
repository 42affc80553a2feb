"""Preprocessing and band split: from the channels to the signals that WAKE reads."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy  # loads scipy.signal only when it is used, which spares every command a second
from numpy.typing import NDArray

from signal_engine.core.recording import Span
from signal_engine.eda import decomposition
from signal_engine.microsleep.wake.sources import Source, Sources
from signal_engine.resampling import band_passed, read_evenly

Signal = NDArray[np.float64]

RATE_HZ = 250
MARGIN_S = 20
MAINS_HZ = (50.0, 60.0)
NOTCH_QUALITY = 15.0
SPIKE_RATIO = 8.0  # a sample's distance from its neighbours, against the second's mean step
EEG_BANDS_HZ = {"theta": (4.0, 8.0), "alpha": (8.0, 12.0), "beta": (12.0, 35.0)}
EOG_BAND_HZ = (0.3, 10.0)
EMG_BAND_HZ = (10.0, 100.0)


@dataclass(frozen=True, eq=False)
class Bands:
    """At `RATE_HZ`, in units of each channel's usual amplitude. `rhythms` has three an ear."""

    rhythms: tuple[list[Signal], list[Signal]]
    vertical_eog: Signal
    horizontal_eog: Signal
    emg: Signal
    eda_level: Signal
    eda_response: Signal
    is_recorded: NDArray[np.bool_]

    def stacked(self) -> NDArray[np.float32]:
        """A row a signal, as `SIGNAL_NAMES` has them."""
        rest = (self.vertical_eog, self.horizontal_eog, self.emg, self.eda_level, self.eda_response)
        return np.array([*self.rhythms[0], *self.rhythms[1], *rest], np.float32)


SIGNAL_NAMES = (
    *(f"{name}_{ear}" for ear in (1, 2) for name in EEG_BANDS_HZ),
    *("veog", "heog", "emg", "eda_level", "eda_response"),
)


def split_bands(sources: Sources, window: Span) -> Bands:
    """The first and last `MARGIN_S` of `window` are for the filters to settle."""

    @cache
    def cleaned(source: Source) -> tuple[Signal, NDArray[np.bool_]]:
        values, is_known = read_evenly(source.channel, window, RATE_HZ)
        return clean(values / source.scale), is_known

    @cache
    def passed(source: Source, band_hz: tuple[float, float]) -> Signal:
        return band_passed(cleaned(source)[0], band_hz, RATE_HZ)

    first, second = sources.ears
    vertical, horizontal = (passed(each, EOG_BAND_HZ) for each in (first, second))
    if sources.eyes:
        vertical, horizontal = _from_electrodes([passed(x, EOG_BAND_HZ) for x in sources.eyes])
    muscles = (sources.muscle,) if sources.muscle else sources.ears
    emg = np.mean([passed(each, EMG_BAND_HZ) for each in muscles], axis=0)
    level, response = _skin(sources.skin, window)
    return Bands(
        rhythms=(
            [passed(first, each) for each in EEG_BANDS_HZ.values()],
            [passed(second, each) for each in EEG_BANDS_HZ.values()],
        ),
        vertical_eog=vertical,
        horizontal_eog=horizontal,
        emg=_without_spikes(emg),
        eda_level=level,
        eda_response=response,
        is_recorded=cleaned(first)[1] & cleaned(second)[1],
    )


def clean(values: Signal) -> Signal:
    """Without a linear trend, spikes or mains. Spikes go first, as a notch would ring at them."""
    ramp = np.linspace(-1.0, 1.0, len(values))
    values = values - values.mean() - ramp * (values @ ramp / (ramp @ ramp))
    notches = [np.concatenate(scipy.signal.iirnotch(hz, NOTCH_QUALITY, RATE_HZ)) for hz in MAINS_HZ]
    return np.asarray(scipy.signal.sosfiltfilt(notches, _without_spikes(values)))


def _without_spikes(values: Signal) -> Signal:
    """A median of three, where a sample stands out. Used everywhere it would erase fast EMG."""
    before, after = np.roll(values, 1), np.roll(values, -1)
    median = np.clip(values, np.minimum(before, after), np.maximum(before, after))
    usual_step = scipy.ndimage.uniform_filter1d(np.abs(values - before), RATE_HZ)
    return np.where(np.abs(values - median) > SPIKE_RATIO * usual_step, median, values)


def _from_electrodes(eogs: list[Signal]) -> tuple[Signal, Signal]:
    """A pair at the outer corners of the eyes moves together in a blink, and apart in a glance."""
    if len(eogs) == 1:
        return eogs[0], eogs[0]
    return (eogs[0] + eogs[1]) / 2, (eogs[0] - eogs[1]) / 2


def _skin(skin: decomposition.Decomposition | None, window: Span) -> tuple[Signal, Signal]:
    times_s = window.onset_s + np.arange(round(window.duration_s * RATE_HZ)) / RATE_HZ
    if skin is None:
        return np.zeros(len(times_s)), np.zeros(len(times_s))
    first = max(0, round(window.onset_s * decomposition.RATE_HZ))
    part = slice(first, round(window.end_s * decomposition.RATE_HZ))
    level, response = skin.level[part], skin.response[part]
    known_s = (first + np.arange(len(level))) / decomposition.RATE_HZ
    return np.interp(times_s, known_s, level), np.interp(times_s, known_s, response)
