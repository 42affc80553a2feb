"""A channel's noise spectrum, and the mains in it."""

from dataclasses import dataclass

import numpy as np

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
from signal_engine.quality.frames import MAINS_HZ
from signal_engine.spectra import Spectrum

CARD = bench_card(
    "noise",
    "Gives a channel's spectrum, its RMS in a band, and the mains in it.",
    "Welch's spectrum from frames of 4 s. Mains is what stands 6 dB above the floor within 1 Hz of "
    "50 or 60 Hz; its RMS includes the harmonics.",
    "On a person it measures the EEG too. Short the inputs for the amplifier's own noise.",
)

_LEAST_MAINS_DB = 6


@dataclass(frozen=True)
class NoiseParameters:
    noise_channel: float = channel("Channel", "The sensor's channel.", FIRST_SIGNAL)
    from_s: float = start("Measured")
    until_s: float = end("Measured")
    low_hz: float = number(0.5, "Band from (Hz)", "For the RMS.", 0.25, 5000)
    high_hz: float = number(40, "Band to (Hz)", "It stops at half the sampling rate.", 1, 10000)

    def __post_init__(self) -> None:
        check_ranges(self)
        require_band(self.low_hz, self.high_hz)


def measure_noise(
    recording: Recording,
    parameters: NoiseParameters | None = None,
    *,
    progress: Progress = ignore_progress,
) -> Result:
    chosen = parameters or NoiseParameters()
    stretch = Stretch.of("Measured", recording, chosen.noise_channel, chosen.from_s, chosen.until_s)
    stretch.require_rate(1.2 * chosen.low_hz + 0.25)
    spectrum, band_hz = (
        stretch.spectrum(),
        (chosen.low_hz, max(chosen.high_hz, chosen.low_hz + 0.3)),
    )
    progress(1.0)
    mains_hz, warnings = mains_in(spectrum), []
    harmonics_hz = np.arange(mains_hz, spectrum.hz[-1] - 1, mains_hz) if mains_hz else np.empty(0)
    floor = np.median(spectrum.density[(spectrum.hz >= band_hz[0]) & (spectrum.hz < band_hz[1])])
    if spectrum.hz[-1] <= max(MAINS_HZ) + 1:
        warnings.append(
            f"At {stretch.channel.rate_hz:g} Hz not every mains frequency can be seen; it may "
            "fold into the band."
        )
    return Result(
        events=(stretch.event,),
        model=CARD,
        summary={
            "unit": stretch.unit,
            "band_rms": _root(spectrum.power_in(band_hz)),
            "median_density_per_root_hz": _root(floor),
            "mains_hz": mains_hz,
            "mains_rms": _root(sum(tone_power(spectrum, x) for x in harmonics_hz))
            if mains_hz
            else None,
            "mains_over_floor_db": round(_over_floor_db(spectrum, mains_hz), 1)
            if mains_hz
            else None,
        },
        warnings=tuple(warnings),
        charts=(
            spectra_chart(
                {stretch.channel.label: spectrum}, stretch.unit, max(200, chosen.high_hz)
            ),
        ),
    )


def mains_in(spectrum: Spectrum) -> float | None:
    heights_db = {x: _over_floor_db(spectrum, x) for x in MAINS_HZ if x + 1 < spectrum.hz[-1]}
    return max(
        (x for x, db in heights_db.items() if db >= _LEAST_MAINS_DB),
        key=heights_db.__getitem__,
        default=None,
    )


def tone_power(spectrum: Spectrum, hz: float) -> float:
    """Within 1 Hz, and above the floor."""
    near = spectrum.density[np.abs(spectrum.hz - hz) <= 1]
    return max(0.0, float((near - _floor(spectrum, hz)).sum() * spectrum.hz[1]))


def _floor(spectrum: Spectrum, hz: float) -> float:
    return float(np.median(spectrum.density[np.abs(np.abs(spectrum.hz - hz) - 3.5) <= 2])) + 1e-300


def _over_floor_db(spectrum: Spectrum, hz: float) -> float:
    """The less there is to average, the higher chance reaches, so that is taken off."""
    peak = spectrum.density[np.abs(spectrum.hz - hz) <= 1].max() + 1e-300
    return float(10 * np.log10(peak / _floor(spectrum, hz) / (1 + 3 / spectrum.frame_count)))


def _root(power: float) -> float:
    return float(f"{np.sqrt(power):.3g}")
