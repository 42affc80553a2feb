"""How much less noise one channel or condition has than another."""

from dataclasses import dataclass

import numpy as np

from signal_engine.bench.noise import mains_in
from signal_engine.bench.stretches import (
    FIRST_SIGNAL,
    Stretch,
    bench_card,
    end,
    require_band,
    spectra_chart,
    start,
)
from signal_engine.core.parameters import channel, check_ranges, number
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, Result, ignore_progress
from signal_engine.spectra import BANDS_HZ

CARD = bench_card(
    "suppression",
    "Gives the power without a measure against that with it, in dB, for two channels or "
    "conditions.",
    "The ratio of two Welch spectra, summed over the band, over each EEG band, and at mains.",
    "It cannot tell less noise from less gain. Check that the two agree at rest.",
)


@dataclass(frozen=True)
class SuppressionParameters:
    without_channel: float = channel("Without suppression", "The noisier one.", FIRST_SIGNAL)
    without_from_s: float = start("Without")
    without_until_s: float = end("Without")
    with_channel: float = channel(
        "With suppression", "In this recording or another.", "The same channel", is_in_second=True
    )
    with_from_s: float = start("With")
    with_until_s: float = end("With")
    low_hz: float = number(0.25, "Band from (Hz)", "Motion lies mostly under 5 Hz.", 0.25, 5000)
    high_hz: float = number(100, "Band to (Hz)", "It stops at half the slower rate.", 1, 10000)

    def __post_init__(self) -> None:
        check_ranges(self)
        require_band(self.low_hz, self.high_hz)


def measure_suppression(
    recording: Recording,
    parameters: SuppressionParameters | None = None,
    *,
    progress: Progress = ignore_progress,
    second: Recording | None = None,
) -> Result:
    """Positive figures mean less power with the suppression, which may be in `second`."""
    chosen = parameters or SuppressionParameters()
    noisy = Stretch.of(
        "Without", recording, chosen.without_channel, chosen.without_from_s, chosen.without_until_s
    )
    place = chosen.with_channel or noisy.twin_in(second or recording)
    quiet = Stretch.of("With", second or recording, place, chosen.with_from_s, chosen.with_until_s)
    noisy.require_comparable(quiet)
    for each in (noisy, quiet):
        each.require_rate(1.2 * chosen.low_hz + 0.25)
    before, after = noisy.spectrum(), quiet.spectrum()
    progress(1.0)
    top_hz, mains_hz = min(before.hz[-1], after.hz[-1]), mains_in(before)

    def suppression_db(band_hz: tuple[float, float]) -> float | None:
        powers = before.power_in(band_hz), after.power_in(band_hz)
        return (
            round(float(10 * np.log10(powers[0] / powers[1])), 2)
            if band_hz[1] <= top_hz and all(powers)
            else None
        )

    return Result(
        events=(noisy.event,)
        if second
        else tuple(sorted((noisy.event, quiet.event), key=lambda x: x.onset_s)),
        model=CARD,
        summary={
            "suppression_db": suppression_db((chosen.low_hz, min(chosen.high_hz, top_hz))),
            **{f"in_{name}_db": suppression_db(band_hz) for name, band_hz in BANDS_HZ.items()},
            "at_mains_db": suppression_db((mains_hz - 1, mains_hz + 1)) if mains_hz else None,
        },
        charts=(
            spectra_chart({quiet.name: after, noisy.name: before}, noisy.unit, chosen.high_hz),
        ),
    )
