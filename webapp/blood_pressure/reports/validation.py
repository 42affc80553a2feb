"""What a device's validation report says, and what it rests on."""

from collections import Counter
from collections.abc import Iterator

from signal_engine.clinical.pressure_validation import Verdict
from webapp.accounts.models import User
from webapp.blood_pressure import charts
from webapp.blood_pressure.readings import State
from webapp.blood_pressure.reports import shared
from webapp.blood_pressure.validation import Validation
from webapp.blood_pressure.validation_wording import against_standards, cautions, headlines
from webapp.blood_pressure.wording import pressure, signed
from webapp.common.formatting import day
from webapp.reports import sections
from webapp.reports.basis import Fact, of_recordings
from webapp.reports.content import Block, Content, bullets, section, table, text
from webapp.reports.models import Report
from webapp.reports.plots import WIDTH, Plot, figure, padded

_ANSWERS = {
    Verdict.PASS: "It meets criteria 1 and 2 of ISO 81060-2. The spread of ages and pressures that "
    "the standard also asks for is not checked here.",
    Verdict.FAIL: "It does not meet criteria 1 and 2 of ISO 81060-2.",
}
_METHOD = (
    "Each reading of the device is paired with a cuff read at the same time, or else with the "
    "mean of the one before and the one after. Errors are device minus cuff. Pairs that a "
    "calibration has seen, and readings whose points were moved by hand, do not count. The "
    "standards' limits are from secondary sources; confirm them before a submission."
)


def _of(report: Report) -> Validation:
    found = (
        x for x in Validation.by_device(report.study) if x.device.lower() == report.device.lower()
    )
    return next(found, Validation(report.device, [], [], Counter(), []))


def content(report: Report, reader: User) -> Content:
    validation = _of(report)
    devices = [each.device for each in validation.pairs]
    sessions, runs = [x.session for x in validation.results], shared.one_run_a_model(devices)
    days = sorted(each.date for each in sessions)
    logged = (
        f"{x.subject}: {y.notes}" for x in sessions for y in x.deviations.filter(is_void=False)
    )
    is_automatic = any(each.state is State.AUTOMATIC for each in devices)
    standards = (row for rows in against_standards(validation).values() for row in rows)
    return Content(
        title="Validation of a blood-pressure device",
        question="Does the device agree with the reference cuff?",
        answer=_answer(validation),
        scoring="Not all readings reviewed" if is_automatic else "Entered or reviewed",
        has_results=bool(devices),
        headlines=headlines(validation),
        about=[
            ("Device", validation.device or "Not named"),
            *(
                [("Sessions", f"{len(days)}, from {day(days[0])} to {day(days[-1])}")]
                if days
                else []
            ),
            *shared.provenance(devices),
            *sections.model_facts(runs),
        ],
        cautions=list(cautions(validation)),
        summary=section("Agreement", _agreement(validation)),
        details=[
            *section(
                "Against the standards",
                table("wrrl", ["Device minus cuff", "Systolic", "Diastolic", "Limit"], standards),
            ),
            *shared.example_deflation(devices),
            *shared.quality([each for result in validation.results for each in result.readings]),
            *section("Deviations from the protocol", bullets(logged) or text("None is on record.")),
            *_pairs(validation),
            *section("Method", text(_METHOD)),
            *sections.model_evidence(runs),
        ],
    )


def rests_on(report: Report) -> Iterator[Fact]:
    validation = _of(report)
    for result in validation.results:
        session = result.session
        yield from (Fact(session, ["date"]), Fact(session.subject, ["code", "sex"]))
        yield from (Fact(each, ["notes"]) for each in session.deviations.filter(is_void=False))
        yield from (*of_recordings(session), *shared.facts_of(result))
    for pair, _ in validation.left_out:
        yield Fact(pair.device.row, [], f"The leaving out of {str(pair.device.row).lower()}")


def _answer(validation: Validation) -> str:
    if not validation.pairs:
        return "There are no pairs of readings, so this cannot be said."
    too_few = (
        f"ISO 81060-2 allows no verdict yet: the study has {'; '.join(validation.shortfalls)}."
    )
    return _ANSWERS.get(validation.verdict, too_few)


def _agreement(validation: Validation) -> Block | None:
    plots = []
    for chart in charts.validation_charts(validation):
        points = [((cuff + device) / 2, device - cuff) for cuff, device, _ in chart["points"]]
        reach = (
            max(10, *(abs(each) for each in (*(y for _, y in points), *(chart["lines"] or ())))) + 4
        )
        plot = Plot(
            padded((x for x, _ in points), 6),
            (-reach, reach),
            f"{chart['name'].capitalize()}: mean of device and cuff (mmHg)",
            "Device minus cuff (mmHg)",
            width=WIDTH / 2,
            right=36,
        )
        for level in chart["lines"] or ():
            plot.level(level, signed(level))
        plot.marks(points, "accent")
        plots.append(plot)
    return figure(plots, "Bland-Altman plots, with the bias and the 95 % limits of agreement.")


def _pairs(validation: Validation) -> list[Block]:
    rows = (
        [
            x.session.subject,
            pressure(x.device.values),
            pressure(x.reference),
            *map(signed, x.error[:2]),
            why,
        ]
        for x, why in (*((each, "") for each in validation.pairs), *validation.left_out)
    )
    header = ["Subject", "Device", "Cuff", "Systolic error", "Diastolic error", "Left out because"]
    return section("Pairs", table("lrrrrw", header, rows))
