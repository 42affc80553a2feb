"""An electrode's impedance, from the voltage that a small alternating current raises across it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.bench.stretches import FIRST_SIGNAL, Stretch, bench_card
from signal_engine.core.charts import over_time
from signal_engine.core.errors import InputError
from signal_engine.core.faults import Fault
from signal_engine.core.parameters import channel, check_ranges, number
from signal_engine.core.recording import Recording
from signal_engine.core.results import Event, Progress, Result, Series, ignore_progress
from signal_engine.preprocessing import frames_by_second, runs_of, whole_seconds
from signal_engine.quality.sensors import IMPEDANCE_LIMIT_OHM

HIGH = "high_impedance"
CARD = bench_card(
    "impedance",
    "Gives an electrode's impedance each second, from the carrier in its signal.",
    "The carrier's RMS voltage over the current, less the protection resistance. A second counts "
    "if the carrier stands 15 dB above the frequencies beside it.",
    "An amplifier's filter that weakens the carrier makes the impedance read too low.",
)

_LEAST_OVER_FLOOR = 30
_CLIPPED = "Where the signal is clipped or flat there is no figure; the electrode may be off."
_WIDTH_HZ = 1.6
_LIMIT_KOHM = IMPEDANCE_LIMIT_OHM / 1000


@dataclass(frozen=True)
class ImpedanceParameters:
    carrier_channel: float = channel("Channel", "The one that holds the carrier.", FIRST_SIGNAL)
    carrier_hz: float = number(30, "Carrier (Hz)", "Its frequency.", 7, 5000)
    current_na: float = number(6, "Current (nA, RMS)", "Divide a sine's peak by 1.41.", 0.01, 1e6)
    protection_kohm: float = number(
        0, "Protection (kΩ)", "The resistance in series with the electrodes.", 0, 1e4
    )

    def __post_init__(self) -> None:
        check_ranges(self)


def measure_impedance(
    recording: Recording,
    parameters: ImpedanceParameters | None = None,
    *,
    progress: Progress = ignore_progress,
) -> Result:
    chosen = parameters or ImpedanceParameters()
    stretch = Stretch.of("Carrier", recording, chosen.carrier_channel, 0, 0)
    label = stretch.channel.label
    if stretch.unit != "µV":
        raise InputError(
            f"An impedance needs volts, but {label} is in “{stretch.unit}”. Set its unit."
        )
    stretch.require_rate(chosen.carrier_hz + 2)
    kohms = (
        _carrier_uv(stretch, chosen.carrier_hz, progress) / chosen.current_na
        - chosen.protection_kohm
    )
    is_clipped = np.isin(stretch.faults, (Fault.CLIPPED, Fault.FLAT))
    kohms[is_clipped] = np.nan
    known = kohms[np.isfinite(kohms)]
    is_possible = len(known) > 0 and np.median(known) > 0
    highs = runs_of(kohms > _LIMIT_KOHM)
    return Result(
        events=tuple(
            Event(float(x.start), min(x.stop, recording.duration_s) - x.start, HIGH, None, (label,))
            for x in highs
        ),
        model=CARD,
        summary={
            "impedance_kohm": round(float(np.median(known)), 2) if is_possible else None,
            "highest_kohm": round(float(known.max()), 2) if is_possible else None,
            "high_impedance_s": int((known > _LIMIT_KOHM).sum()) if is_possible else None,
            "carrier_s": len(known),
        },
        series=(Series("impedance_kohm", 1, kohms.astype(np.float32)),) * bool(is_possible),
        warnings=(*[_CLIPPED] * bool(is_clipped.any()), *_warnings(known, chosen)),
        charts=(over_time("Impedance", "kΩ", 1, {label: kohms}),) * bool(is_possible),
    )


def _carrier_uv(stretch: Stretch, carrier_hz: float, progress: Progress) -> NDArray[np.float64]:
    """RMS by second; NaN where it is not there."""
    found = np.full(whole_seconds(stretch.span.end_s), np.nan)
    for frames in frames_by_second(stretch.channel):
        progress(frames.seconds.start / len(found))
        is_whole = np.isfinite(frames.samples).all(axis=1, keepdims=True)
        hz, density = scipy.signal.periodogram(
            np.where(is_whole, frames.samples, 0), stretch.channel.rate_hz, "hann"
        )
        away_hz = np.abs(hz - carrier_hz)
        near, floor = (
            density[:, away_hz <= _WIDTH_HZ],
            np.median(density[:, (away_hz > 2) & (away_hz < 7)], axis=1),
        )
        power = np.maximum(near.sum(axis=1) - near.shape[1] * floor, 0) * hz[1]
        power[density[:, away_hz <= 1].max(axis=1) < near.max(axis=1)] = np.nan  # another frequency
        found[frames.seconds] = np.where(
            near.max(axis=1) > _LEAST_OVER_FLOOR * floor + 1e-12 * density.max(axis=1),
            np.sqrt(power),
            np.nan,
        )
    # One second alone is a burst of muscle or beta.
    return np.where(
        scipy.ndimage.binary_opening(np.isfinite(found), np.ones(min(3, len(found)))),
        found * stretch.scale,
        np.nan,
    )


def _warnings(kohms: NDArray[np.float64], chosen: ImpedanceParameters) -> Iterator[str]:
    if not len(kohms):
        yield (
            f"There is no usable carrier at {chosen.carrier_hz:g} Hz. Switch the current on, "
            "and check "
            "that no filter removes it."
        )
    elif np.median(kohms) <= 0:
        yield (
            "The carrier is too small for that protection resistance. Check it, the current "
            "and the unit."
        )
    elif np.median(kohms) > _LIMIT_KOHM:
        included = (
            ""
            if chosen.protection_kohm
            else " It includes any protection resistance, since none was given."
        )
        yield f"The impedance is over {_LIMIT_KOHM:g} kΩ. Clean the skin and add gel.{included}"
