"""Blood pressure from each deflation in a recording."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import ceil
from statistics import mean

import numpy as np

from signal_engine.blood_pressure.card import method_card
from signal_engine.blood_pressure.deflations import find_deflations
from signal_engine.blood_pressure.measuring import measure_deflation
from signal_engine.blood_pressure.reading import Pressures, Reading
from signal_engine.blood_pressure.sources import Sources
from signal_engine.clinical.pressure_categories import doubt, whole
from signal_engine.core.recording import Recording
from signal_engine.core.results import Event, Progress, Result, ignore_progress, part_of
from signal_engine.quality.reporting import UNSCORABLE
from signal_engine.quality.sensors import read_sensors

METHOD_VERSION = "1"
MEASUREMENT = "measurement"
UNCALIBRATED = (
    "Uncalibrated: these are the balloon's pressures, which are not arterial pressures until they "
    "are calibrated against a cuff."
)

_FAST_MMHG_PER_BEAT = 5  # twice what is recommended
_NO_DEFLATION = "No deflation was found. Check that the pump inflates, and the pressure's unit."


def measure_pressure(recording: Recording, *, progress: Progress = ignore_progress) -> Result:
    """`details` has a `Reading` for each deflation; the summary is the mean of their values."""
    sources = Sources.of(recording)
    deflations = find_deflations(sources.pressure, sources.mmhg_per_unit, part_of(progress, 0, 0.2))
    count = max(1, ceil(recording.duration_s))
    is_moving = np.broadcast_to(read_sensors(recording, count).is_moving, count)
    readings = []
    for done, deflation in enumerate(deflations):
        progress(0.2 + 0.8 * done / len(deflations))
        readings.append(measure_deflation(sources, deflation, is_moving))
    progress(1.0)
    return Result(
        events=tuple(
            Event(
                x.onset_s,
                x.duration_s,
                UNSCORABLE if x.refusal else MEASUREMENT,
                None,
                sources.labels,
                str(x.refusal or ""),
            )
            for x in readings
        ),
        model=method_card(is_in_ear=sources.is_in_ear),
        summary=_summary(readings),
        warnings=(*_warnings(readings), *sources.warnings),
        details=tuple(readings),
    )


def _summary(readings: Sequence[Reading]) -> dict[str, float | int | None]:
    """The uncertainty does not shrink with more readings, since most of it is the same in each."""
    summary: dict[str, float | int | None] = {}
    for key, part in (
        ("{}_mmhg", "pressures"),
        ("{}_sd_mmhg", "sd"),
        ("published_{}_mmhg", "published"),
    ):
        own = [values for each in readings if (values := getattr(each, part))]
        for at, name in enumerate(Pressures._fields):
            summary[key.format(name)] = round(mean(x[at] for x in own), 1) if own else None
    rates_bpm = [each.pulse_bpm for each in readings if each.pulse_bpm]
    summary["pulse_bpm"] = round(mean(rates_bpm), 1) if rates_bpm else None
    return summary | {"deflation_count": len(readings), "reading_count": len(rates_bpm)}


def _warnings(readings: Sequence[Reading]) -> Iterator[str]:
    if not readings:
        yield _NO_DEFLATION
    for refusal, count in Counter(each.refusal for each in readings if each.refusal).items():
        share = f" from {count} of {len(readings)} deflations" if len(readings) > 1 else ""
        yield f"No reading{share}: {refusal}. {refusal.advice}"
    if any(each.is_in_ear and each.pressures for each in readings):
        yield UNCALIBRATED
    for each in readings:
        if (
            each.pressures
            and not each.is_in_ear
            and (cause := doubt(whole(each.pressures[0]), whole(each.pressures[1]), None))
        ):
            yield f"{cause} Check it, and the pressure's unit."
            break
    if any(x.pressures and x.fall_mmhg_per_beat > _FAST_MMHG_PER_BEAT for x in readings):
        yield "The deflation was fast, so the reading rests on few beats. Let down more slowly."
    if any(x.pressures and x.top_mmhg and x.top_mmhg < x.pressures.systolic for x in readings):
        yield "The pressure did not reach systolic, which is extrapolated and so less certain."
