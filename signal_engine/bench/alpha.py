"""Whether alpha rises when the eyes close, which shows that a sensor records EEG."""

from dataclasses import dataclass

import numpy as np
import scipy

from signal_engine.bench.stretches import (
    FIRST_SIGNAL,
    Stretch,
    bench_card,
    end,
    spectra_chart,
    start,
)
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import channel, check_ranges
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, Result, ignore_progress
from signal_engine.spectra import BANDS_HZ, Spectrum, frame_spectra

CARD = bench_card(
    "alpha",
    "Compares alpha, 8 to 13 Hz, with the eyes open and closed.",
    "Alpha is seen if it rises by 3 dB more than the bands beside it, and its share of them tells "
    "frames of 2 s apart with an AUC of 0.75.",
    "About one healthy person in ten has little alpha, so try another before blaming the sensor.",
)

_FRAME_S, _FEWEST_FRAMES = 2, 9
_ALPHA_HZ, _BESIDE_HZ = BANDS_HZ["alpha"], ((5, 7.5), (14, 18))
_LEAST_RISE_DB, _LEAST_AUC = 3, 0.75


@dataclass(frozen=True)
class AlphaParameters:
    open_channel: float = channel("Eyes open", "The sensor's channel.", FIRST_SIGNAL)
    open_from_s: float = start("Open")
    open_until_s: float = end("Open")
    closed_channel: float = channel(
        "Eyes closed", "In this recording or another.", "The same channel", is_in_second=True
    )
    closed_from_s: float = start("Closed")
    closed_until_s: float = end("Closed")

    def __post_init__(self) -> None:
        check_ranges(self)


def compare_alpha(
    recording: Recording,
    parameters: AlphaParameters | None = None,
    *,
    progress: Progress = ignore_progress,
    second: Recording | None = None,
) -> Result:
    """`second` has the eyes closed, if the recording itself does not."""
    chosen = parameters or AlphaParameters()
    opened = Stretch.of(
        "Eyes open", recording, chosen.open_channel, chosen.open_from_s, chosen.open_until_s
    )
    place = chosen.closed_channel or opened.twin_in(second or recording)
    closed = Stretch.of(
        "Eyes closed", second or recording, place, chosen.closed_from_s, chosen.closed_until_s
    )
    opened.require_comparable(closed)
    before, after = _frames(opened), _frames(closed)
    progress(1.0)
    usual = [Spectrum(x.hz, np.median(x.density, axis=0)) for x in (before, after)]
    rise_db = _decibels(*(np.median(x.powers_in(_ALPHA_HZ)) for x in (after, before)))
    shares = [x.powers_in(_ALPHA_HZ) / sum(map(x.powers_in, _BESIDE_HZ)) for x in (after, before)]
    relative_db = _decibels(*map(np.median, shares))
    auc = scipy.stats.mannwhitneyu(*shares).statistic / (before.frame_count * after.frame_count)
    is_seen = min(rise_db, relative_db) >= _LEAST_RISE_DB and auc >= _LEAST_AUC
    is_near = (after.hz >= 7) & (after.hz <= 13)
    return Result(
        events=(opened.event,)
        if second
        else tuple(sorted((opened.event, closed.event), key=lambda x: x.onset_s)),
        model=CARD,
        summary={
            "alpha": "seen" if is_seen else "not seen",
            "alpha_rise_db": rise_db,
            "rise_over_neighbours_db": relative_db,
            "frame_auc": round(float(auc), 3),
            "peak_hz": round(float(after.hz[is_near][usual[1].density[is_near].argmax()]), 1)
            if is_seen
            else None,
        },
        warnings=("Alpha is higher with the eyes open. Are the two the wrong way round?",)
        * (relative_db <= -_LEAST_RISE_DB),
        charts=(spectra_chart({closed.name: usual[1], opened.name: usual[0]}, opened.unit, 30),),
    )


def _frames(stretch: Stretch) -> Spectrum:
    stretch.require_rate(_BESIDE_HZ[1][1])
    stretch.require_in_range()
    shown = slice(30 * _FRAME_S + 1)
    parts = [
        (x.hz[shown], x.density[:, shown].copy())
        for x in frame_spectra(stretch.channel, [stretch.span], _FRAME_S)
    ]
    if (count := sum(len(each) for _, each in parts)) < _FEWEST_FRAMES:
        raise InputError(f"“{stretch.name}” needs 10 s of signal that is neither flat nor missing.")
    density = np.vstack([each for _, each in parts]) * stretch.scale**2
    return Spectrum(parts[0][0], np.maximum(density, 1e-200), count)


def _decibels(power: float, other: float) -> float:
    return round(float(10 * np.log10(power / other)), 1)
