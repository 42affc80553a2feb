"""A session's results in words."""

from collections.abc import Iterator
from datetime import timedelta

from signal_engine.blood_pressure import Pressures
from signal_engine.clinical.pressure_categories import whole
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import Plan
from webapp.blood_pressure.pairing import Pair
from webapp.blood_pressure.readings import Source, State
from webapp.blood_pressure.results import Series, SessionResult
from webapp.common import formatting
from webapp.common.formatting import NO_VALUE, Headline

UNCALIBRATED = (
    "Uncalibrated in-ear values are the balloon's pressures, not arterial ones. They get no "
    "category and raise no alert until a clinician calibrates them against a cuff."
)


def pressure(values: Pressures | None) -> str:
    """120/80"""
    return f"{whole(values.systolic)}/{whole(values.diastolic)}" if values else NO_VALUE


def signed(value: float | None, places: int = 1) -> str:
    return NO_VALUE if value is None else f"{value:+z.{places}f}".replace("-", "−")


def tenths(value: float | None) -> str:
    return signed(value).removeprefix("+")


def pair_words(pair: Pair) -> str:
    when = formatting.moment(pair.device.taken_at, pair.session.owning_study.time_zone)
    kind = ", in a validation" if pair.session.protocol == kinds.VALIDATION else ""
    return (
        f"{pair.session.subject}, {when}: device {pressure(pair.device.raw)}, cuff "
        f"{pressure(pair.reference)}{kind}"
    )


def plan_words(plan: Plan) -> str:
    if not plan.duration_min:
        what = "pair" if plan.session.protocol == kinds.VALIDATION else "reading"
        return (
            f"One {what}"
            if plan.count == 1
            else f"{plan.count} {what}s, {plan.interval_min} min apart"
        )
    asleep = (
        f", and every {plan.asleep_interval_min} min asleep," if plan.asleep_interval_min else ""
    )
    return (
        f"Every {plan.interval_min} min{asleep} for {formatting.duration(60 * plan.duration_min)}"
    )


def basis(series: Series) -> str:
    automatic = sum(each.state is State.AUTOMATIC for each in series.readings)
    if not any(each.deflation for each in series.readings):
        return "Entered"
    if automatic == len(series.readings):
        return "Automatic, not reviewed"
    return "Partly reviewed" if automatic else "Reviewed"


def headlines(series: Series) -> Iterator[Headline]:
    count, zone = len(series.readings), series.result.session.owning_study.time_zone
    if day := series.day:
        is_judged = series.is_arterial and not day.shortfalls
        for period in day.periods:
            limit = "/".join(map(str, period.limits_mmhg))
            against = (
                f"{'High: from' if period.is_high else 'Under'} {limit}" if is_judged else "mmHg"
            )
            yield Headline(
                f"{period.name} mean",
                f"{whole(period.systolic.mean)}/{whole(period.diastolic.mean)}",
                against,
            )
        if day.systolic_dip is not None:
            words = str(day.dipping).capitalize() if is_judged else "Not classed"
            yield Headline(
                "Systolic dip", f"{100 * day.systolic_dip:z.1f} %".replace("-", "−"), words
            )
        yield Headline("Recording", "Not valid" if day.shortfalls else "Valid", _counted(count))
        return
    if treatment := series.treatment:
        before, lowest, met = treatment.before, treatment.lowest, series.hypotensive
        yield Headline(
            "Before dialysis",
            pressure(before.values if before else None),
            "mmHg" if before else "No reading at the start",
        )
        at = (
            f"At {formatting.time_of_day(lowest.taken_at, zone)[:5]}"
            if lowest
            else "No reading yet"
        )
        yield Headline("Lowest", pressure(lowest.values if lowest else None), at)
        fall_mmhg = treatment.fall_mmhg
        yield Headline(
            "Systolic fall",
            NO_VALUE if fall_mmhg is None else str(max(0, whole(fall_mmhg))),
            "mmHg",
        )
        answer = (
            "Yes"
            if met
            else "Possibly"
            if treatment.in_question
            else NO_VALUE
            if met is None
            else "No"
        )
        detail = f"{series.result.rules.definition.words} definition"
        detail += f", {len(met)} of {_counted(count)}" if met else ""
        yield Headline("Hypotension", answer, detail)
        return
    yield Headline(
        "Mean of readings" if count > 1 else "Reading",
        pressure(series.mean),
        f"mmHg, from {_counted(count)}" if count > 1 else "mmHg",
    )
    if series.category:
        yield Headline(
            "Category",
            series.category.capitalize(),
            "Systolic under 90"
            if series.category == "low"
            else series.result.rules.categories.title,
        )
    yield Headline("Mean arterial", str(whole(series.mean.mean)), "mmHg")
    yield Headline(
        "Pulse", str(whole(series.pulse_bpm)) if series.pulse_bpm else NO_VALUE, "beats/min"
    )


def _counted(count: int) -> str:
    return f"{count} reading{'s' * (count != 1)}"


def cautions(result: SessionResult) -> Iterator[str]:
    readings, plan = result.readings, result.plan
    if any(each.is_uncalibrated and each.counts for each in readings):
        yield UNCALIBRATED
    for series in result.series:
        if series.day and series.day.shortfalls:
            yield (
                f"{series.source}: not a valid day, with {'; '.join(series.day.shortfalls)}. Do "
                "not diagnose from it."
            )
    if count := sum(each.state is State.QUESTIONED for each in readings):
        yield (
            "Implausible, and not counted until someone confirms or excludes them: "
            f"{_counted(count)}."
        )
    sources = {each.source for each in result.series}
    is_both = Source.CUFF in sources and len(sources) > 1
    if is_both and result.session.protocol == kinds.VALIDATION and not result.pairs:
        yield (
            f"No reading of the device is within {result.rules.pair_within_min} min of the cuff's. "
            "Check the device's clock and the study's time zone."
        )
    if count := sum(each.counts and each.is_beyond_calibration for each in readings):
        yield f"Beyond the pressures that the calibration was fitted on: {_counted(count)}."
    if count := sum(each.taken_at is None for each in readings):
        yield (
            f"Without a time, and so in no schedule, pair or trend: {_counted(count)}. Give the "
            "recording a start."
        )
    days = [
        x.taken_at.astimezone(plan.zone).date() - result.session.date
        for x in readings
        if x.taken_at and x.counts
    ]
    if count := sum(not timedelta(days=-1) <= each <= timedelta(days=2) for each in days):
        yield (
            f"Not from around the session's date: {_counted(count)}. Check the date and the "
            "device's clock."
        )
    if plan.duration_min and result.start:
        end = result.start + timedelta(minutes=plan.duration_min + 2 * plan.interval_min + 60)
        if count := sum(bool(x.counts and x.taken_at and x.taken_at > end) for x in readings):
            yield f"Counted, though well after the planned end: {_counted(count)}."
