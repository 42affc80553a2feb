"""What the pages' Plotly charts draw. Times are the study's local ones."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

import numpy as np

from signal_engine.clinical.ambulatory import ASLEEP_LIMITS, AWAKE_LIMITS
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import Calibration, Plan
from webapp.blood_pressure.readings import Reading, timed
from webapp.blood_pressure.results import SessionResult
from webapp.blood_pressure.validation import Validation

_ChartData = dict[str, Any]


def _local(moment: datetime | None, plan: Plan) -> str:
    return f"{moment.astimezone(plan.zone):%Y-%m-%d %H:%M:%S}" if moment else ""


def _point(at: str, values: Sequence[float], sd: Sequence[float] | None) -> _ChartData:
    return {
        "at": at,
        "values": [round(x, 1) for x in values[:2]],
        "sd": sd and [round(x, 1) for x in sd[:2]],
    }


def session_trend(result: SessionResult) -> _ChartData | None:
    """None if there is not enough to make a trend."""
    plan, readings = result.plan, timed(result.readings)
    if len(readings) < 2:
        return None
    lead = result.series[0]
    limits: list[tuple[float, str]] = []
    if lead.treatment:
        limits = [(lead.treatment.limit_mmhg, "Nadir limit")]
    elif lead.day and lead.is_arterial:
        limits = [(AWAKE_LIMITS[0], "High awake"), (ASLEEP_LIMITS[0], "High asleep")]
    elif lead.category:
        limits = [(each, "Hypertension") for each in result.rules.categories.hypertension_mmhg]
    return {
        "series": [
            {
                "name": str(each.source),
                "points": [
                    _point(_local(x.taken_at, plan), x.values, x.sd) for x in timed(each.readings)
                ],
            }
            for each in result.series
        ],
        "asleep": list(_nights(readings, plan))
        if result.session.protocol == kinds.AMBULATORY
        else [],
        "symptoms": [
            [
                _local(x.noted_at, plan),
                ". ".join(filter(None, [x.words, x.get_intervention_display()])) or "Note",
            ]
            for x in result.symptoms
            if not x.excluded_reason
        ],
        "limits": limits,
        "axis": f"Time ({plan.zone})",
    }


def _nights(readings: Sequence[Reading], plan: Plan) -> Iterator[list[str]]:
    margin = timedelta(minutes=plan.interval_min / 2)
    for is_asleep, group in groupby(readings, key=lambda each: each.is_asleep):
        if is_asleep and (times := [each.taken_at for each in group if each.taken_at]):
            yield [_local(times[0] - margin, plan), _local(times[-1] + margin, plan)]


def subject_trend(results: Sequence[SessionResult]) -> _ChartData | None:
    by_source: dict[str, list[_ChartData]] = {}
    for result in results:
        for series in result.series:
            name = f"{result.session.protocol_entry.short_title}: {series.source.lower()}"
            point = _point(result.session.date.isoformat(), series.mean, None)
            by_source.setdefault(name, []).append(point)
    if len({each.session.date for each in results if each.series}) < 2:
        return None
    series_data = [{"name": name, "points": points} for name, points in by_source.items()]
    return {
        "series": series_data,
        "asleep": [],
        "symptoms": [],
        "limits": [],
        "axis": "Session's date",
    }


def validation_charts(validation: Validation) -> list[_ChartData]:
    return [
        {
            "name": name,
            "points": [
                [round(x.reference[at], 1), round(x.device.values[at], 1), x.session.subject.code]
                for x in validation.pairs
            ],
            "lines": accuracy.bland_altman
            and [accuracy.bland_altman.bias, *accuracy.bland_altman.limits],
        }
        for at, (name, accuracy) in enumerate(validation.accuracies.items())
    ]


def calibration_chart(calibration: Calibration) -> list[_ChartData]:
    pairs, parts = list(calibration.pairs.order_by("pk")), []
    for at, name in enumerate(asdict(calibration.fitted)):
        curve = getattr(calibration.fitted, name)
        along = np.linspace(curve.lowest_mmhg - 5, curve.highest_mmhg + 5, 20).tolist()
        points = [[x.raw_mmhg[at], x.reference_mmhg[at]] for x in pairs]
        parts.append(
            {"name": name, "points": points, "curve": [[x, curve.apply(x)] for x in along]}
        )
    return parts
