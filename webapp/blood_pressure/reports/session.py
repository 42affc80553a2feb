"""What a blood-pressure session's report says, and what it rests on."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from signal_engine.clinical.pressure_categories import whole
from webapp.accounts.models import User
from webapp.blood_pressure import charts, kinds, wording
from webapp.blood_pressure.alerts import alerts_wanted
from webapp.blood_pressure.readings import State
from webapp.blood_pressure.reports import shared
from webapp.blood_pressure.results import Series, SessionResult
from webapp.blood_pressure.schedule import Standing
from webapp.blood_pressure.wording import pressure, tenths
from webapp.common.formatting import NO_VALUE, time_of_day
from webapp.reports import sections
from webapp.reports.basis import Fact
from webapp.reports.content import Block, Content, bullets, note, section, table, text
from webapp.reports.models import Report
from webapp.reports.outcomes import QUALITY, Outcomes
from webapp.reports.plots import Plot, figure, padded
from webapp.studies.models import Session

_QUESTIONS = {
    kinds.DIALYSIS: "Did blood pressure fall too low during dialysis?",
    kinds.AMBULATORY: "Is blood pressure raised over the day and night?",
}
_LOOKS = (("accent", "dot"), ("microsleep", "square"), ("sleep", "triangle"))
_METHOD = (
    "Readings from different sources are never averaged together; the arterial source with the "
    "most readings leads. Failed, questioned and excluded readings do not count. Recorded "
    "deflations are read from the size of each beat against the applied pressure."
)


def content(report: Report, reader: User) -> Content:
    result = SessionResult.of(session := report.its_session)
    lead, readings = next(iter(result.series), None), result.readings
    runs, zone = shared.one_run_a_model(readings), session.owning_study.time_zone
    missed = sum(each.standing is Standing.MISSED for each in result.slots)
    symptoms = (
        f"{time_of_day(x.noted_at, zone)[:5]}: "
        + ". ".join(filter(None, [x.words, x.get_intervention_display(), x.notes]))
        for x in result.symptoms
        if not x.excluded_reason
    )
    return Content(
        title=session.protocol_entry.title,
        question=_QUESTIONS.get(session.protocol, "What is the blood pressure?"),
        answer=_answer(lead),
        scoring=wording.basis(lead) if lead else "No results",
        has_results=lead is not None,
        headlines=list(wording.headlines(lead)) if lead else [],
        about=[
            ("Plan", wording.plan_words(result.plan)),
            *([("Source", str(lead.source))] if lead else []),
            *shared.provenance(readings),
            *sections.model_facts(runs),
        ],
        cautions=[*_beyond_limits(result), *wording.cautions(result)],
        summary=section("Course", _trend(result)),
        details=[
            *(_by_protocol(lead) if lead else []),
            *section(
                "Other sources",
                bullets(
                    f"{x.source}: {pressure(x.mean)} mmHg, the mean of {len(x.readings)}."
                    for x in result.series[1:]
                ),
            ),
            *section("Symptoms and interventions", bullets(symptoms)),
            *shared.example_deflation(readings),
            *shared.quality(readings),
            *sections.deviations(
                session, [f"Planned readings that were missed: {missed}."] * bool(missed)
            ),
            *_readings(result),
            *section("Notes", text(session.notes)),
            *section("Method", text(_METHOD)),
            *sections.model_evidence(runs),
            *sections.sources(
                (f"Recording {x.recording_id}", x.recording, x, None)
                for x in shared.runs_of(readings)
            ),
        ],
        plain_purpose="We measured your blood pressure. It is written as two numbers. The first is "
        "the pressure when your heart beats, and the second the pressure between beats.",
        plain_findings=list(_plain_findings(lead)),
    )


def rests_on(report: Report) -> Iterator[Fact]:
    return shared.facts_of(SessionResult.of(report.its_session))


def outcomes(session: Session) -> Outcomes:
    result = SessionResult.of(session)
    lead = next(
        (x for x in result.series if x.is_arterial and not (x.day and x.day.shortfalls)), None
    )
    states = [each.state for each in result.readings if each.deflation]
    values = {
        "systolic_mmhg": lead.mean.systolic if lead else None,
        "diastolic_mmhg": lead.mean.diastolic if lead else None,
        QUALITY: 1 - states.count(State.FAILED) / len(states) if states else None,
    }
    return Outcomes(values, lead is not None and wording.basis(lead) in ("Entered", "Reviewed"))


def _beyond_limits(result: SessionResult) -> list[str]:
    messages = [message for _, message in alerts_wanted(result)]
    more = f" There are {len(messages) - 2} more such alerts." * (len(messages) > 2)
    return [f"Beyond the study's alert limits. {' '.join(messages[:2])}{more}"] * bool(messages)


def _answer(lead: Series | None) -> str:
    if lead is None:
        return "No reading counts, so this cannot be said."
    if not lead.is_arterial:
        return "The only readings are uncalibrated in-ear ones, so this cannot be said."
    mean, rules = f"{pressure(lead.mean)} mmHg", lead.result.rules
    if day := lead.day:
        if day.shortfalls:
            return f"The recording is not valid, so this cannot be said. Its mean was {mean}."
        high = ", ".join(each.name.lower() for each in day.periods if each.is_high)
        verdict = (
            f"Yes: ESH's limits were reached ({high})"
            if high
            else "No: all means were under ESH's limits"
        )
        return (
            f"{verdict}. The 24 h mean was {mean}, and the night's pattern that of a {day.dipping}."
        )
    if (treatment := lead.treatment) and treatment.lowest:
        met = lead.hypotensive
        verdict = (
            "Yes"
            if met
            else "Possibly"
            if treatment.in_question
            else "No"
            if met == []
            else "It cannot be judged"
        )
        lowest = pressure(treatment.lowest.values)
        return (
            f"{verdict}, by the {rules.definition.words} definition. The lowest reading was "
            f"{lowest} mmHg."
        )
    if lead.result.session.protocol == kinds.DIALYSIS:
        return f"It cannot be judged, since no reading follows the start. The mean was {mean}."
    category = f", which is {lead.category} by {rules.categories.title}" if lead.category else ""
    if lead.category == "low":
        category = ", which is low"
    return (
        f"The mean of {len(lead.readings)} reading{'s' * (len(lead.readings) > 1)} was "
        f"{mean}{category}."
    )


def _plain_findings(lead: Series | None) -> Iterator[str]:
    if lead is None or not lead.is_arterial or (lead.day and lead.day.shortfalls):
        yield (
            "We did not get enough good readings for a result. The test may need to be done again."
        )
        return
    yield (
        f"Readings that we could use: {len(lead.readings)}. Their average was "
        f"{pressure(lead.mean)}."
    )
    for period in lead.day.periods[1:] if lead.day else ():
        mean = f"{whole(period.systolic.mean)}/{whole(period.diastolic.mean)}"
        verdict = "That counts as high" if period.is_high else "That does not count as high"
        yield f"While you were {period.name.lower()}, the average was {mean}. {verdict}."
    if lead.treatment and lead.treatment.lowest:
        yield f"The lowest reading during dialysis was {pressure(lead.treatment.lowest.values)}."
        if lead.hypotensive:
            yield "That counts as too low. Tell the staff at once if you feel dizzy or sick."
    if lead.category:
        yield f"Doctors call this range “{lead.category}”."
    if _beyond_limits(lead.result):
        yield (
            "At least one reading was far outside the usual range. Ask a doctor about it without "
            "delay."
        )
    elif lead.category:
        yield "Blood pressure varies, so one visit cannot settle what yours usually is."
    if wording.basis(lead) != "Entered":
        yield sections.plain_scoring(wording.basis(lead) == "Reviewed")


def _trend(result: SessionResult) -> Block | None:
    if (chart := charts.session_trend(result)) is None:
        return None
    points = [point for each in chart["series"] for point in each["points"]]
    origin = datetime.fromisoformat(min(each["at"] for each in points)).replace(minute=0, second=0)

    def at_min(stamp: str) -> float:
        return (datetime.fromisoformat(stamp) - origin).total_seconds() / 60

    first, last = padded((at_min(each["at"]) for each in points), 0)
    margin = max(1, (last - first) / 40)
    step = next(
        (x for x in (1, 2, 5, 10, 30, 60, 180, 360) if (last - first) / x <= 9),
        1440 * (1 + int(last // 12000)),
    )
    ticks = [
        (x, f"{origin + timedelta(minutes=x):%H:%M}")
        for x in range(0, int(last + margin) + 1, step)
        if x >= first - margin
    ]
    heights = [*(x for each in points for x in each["values"]), *(x for x, _ in chart["limits"])]
    plot = Plot(
        (first - margin, last + margin),
        padded(heights, 12),
        chart["axis"],
        "mmHg",
        150,
        x_ticks=ticks,
    )
    plot.right += 80 * bool(chart["limits"])
    for night in chart["asleep"]:
        plot.band((at_min(night[0]), at_min(night[1])), "surface-muted")
    for limit, words in chart["limits"]:
        plot.level(limit, f"{words}, {limit:g}")
    legend = [("Asleep", "surface-muted", "bar")] * bool(chart["asleep"])
    for series, (colour, shape) in zip(chart["series"], _LOOKS, strict=False):
        legend.append((series["name"], colour, shape))
        for at in (0, 1):
            own = [(at_min(each["at"]), each["values"][at]) for each in series["points"]]
            plot.line(own, colour, 0.7)
            plot.marks(own, colour, shape)
    for stamp, _ in chart["symptoms"]:
        plot.line([(at_min(stamp), each) for each in plot.y], "red", 1, "2 2")
    legend += [("Symptoms", "red", "rule")] * bool(chart["symptoms"])
    return figure([plot], "Systolic and diastolic pressure of the readings that count.", legend)


def _by_protocol(lead: Series) -> list[Block]:
    zone = lead.result.session.owning_study.time_zone
    if lead.day:
        rows = [
            [
                x.name,
                x.count,
                *(tenths(z) for y in (x.systolic, x.diastolic) for z in (y.mean, y.sd, y.arv)),
            ]
            for x in lead.day.periods
        ]
        header = ["mmHg", "Readings", "Systolic mean", "SD", "ARV", "Diastolic mean", "SD", "ARV"]
        how = (
            "In the 24 h mean each hour counts alike. ARV is the mean change from one reading to "
            "the next."
        )
        return section("Day and night", table("lrrrrrrr", header, rows), note(how))
    episodes = lead.treatment.episodes.items() if lead.treatment else ()
    judged = (
        [
            x.words,
            x.rule,
            "Cannot be judged"
            if met is None
            else ", ".join(time_of_day(y.taken_at, zone)[:5] for y in met) or "No",
        ]
        for x, met in episodes
    )
    return section(
        "Hypotension, by each definition", table("lww", ["Definition", "Rule", "Met at"], judged)
    )


def _readings(result: SessionResult) -> list[Block]:
    zone = result.session.owning_study.time_zone
    rows = (
        [
            *(time_of_day(x.taken_at, zone)[:5], x.source, pressure(x.pressures)),
            *(whole(x.pulse_bpm) if x.pulse_bpm else NO_VALUE, x.state.capitalize(), x.note),
        ]
        for x in result.readings
    )
    return section(
        "Readings", table("llrrlw", ["Time", "Source", "mmHg", "Pulse", "Status", "Note"], rows)
    )
