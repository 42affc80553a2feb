"""What an MWT's report says, and what it rests on."""

from collections.abc import Iterator
from math import nan

from signal_engine.clinical.mwt import Outcome
from signal_engine.core.recording import Span
from webapp.accounts.models import User
from webapp.common.formatting import minutes, time_of_day
from webapp.mwt import wording
from webapp.mwt.cautions import cautions
from webapp.mwt.deviations import deviations
from webapp.mwt.models import LoggedMark, MwtDay, MwtProtocol
from webapp.mwt.results import Scoring, SessionResult, session_result
from webapp.mwt.selectors import counted_trials, logged_trials
from webapp.mwt.timeline import timelines
from webapp.reports import sections
from webapp.reports.basis import Fact
from webapp.reports.content import Block, Content, bullets, note, section, table, text
from webapp.reports.models import Report
from webapp.reports.outcomes import QUALITY, Outcomes, unblinded_reader
from webapp.reports.plots import Plot, figure
from webapp.studies.models import Session

_LEGEND = (
    ("Microsleep", "microsleep", "triangle"),
    ("Sleep", "sleep", "bar"),
    ("Unscorable", "line-strong", "bar"),
    ("Sleep onset", "text", "rule"),
    ("After the trial", "surface-muted", "bar"),
)
_TRIALS_A_FIGURE = 6


def content(report: Report, reader: User) -> Content:
    result = session_result(session := report.its_session, reader)
    scored = [(f"Trial {x.trial.number}", x) for x in result.trials if x.result]
    about = [
        ("Epworth score", wording.epworth(result)),
        ("Reviewed", "\n".join(wording.credits(result))),
    ]
    return Content(
        title=session.protocol_entry.title,
        question="How long could the subject stay awake?",
        answer=f"{_finding(result)} {wording.context_of_mean(result)}".strip(),
        scoring=wording.scoring_words(result) if scored else "No results",
        has_results=bool(scored),
        headlines=wording.headlines(result),
        about=[*(each for each in about if each[1]), *sections.model_facts(result.runs_by_model)],
        cautions=cautions(result),
        summary=_trials(result),
        details=[
            *section("Events, and the machine's probability of sleep", *_timelines(result)),
            *_microsleeps(result),
            *section("Example traces", *_examples(result)),
            *sections.signal_quality((name, x.run) for name, x in scored if x.run),
            *sections.deviations(session, deviations(result)),
            *section("Notes", bullets(_notes(result))),
            *section("Method", text(wording.method(result.protocol))),
            *sections.model_evidence(result.runs_by_model),
            *sections.sources((name, x.trial.recording, x.run, x.final) for name, x in scored),
        ],
        plain_purpose=(
            "This test measures how well you can stay awake. You sat in a dim, quiet room "
            "several times in one day and tried not to fall asleep, while we recorded your brain "
            "waves."
        ),
        plain_findings=list(_plain_findings(result)),
    )


def rests_on(report: Report) -> Iterator[Fact]:
    session = report.its_session
    yield Fact(MwtProtocol.of_session(session), MwtProtocol.SETTINGS, "The protocol")
    yield Fact(
        MwtDay.of_session(session),
        ["woke_at", "epworth_total", "device_ahead_s"],
        "The day's details",
    )
    marks = LoggedMark.objects.filter(trial__in=logged_trials(session))
    yield from map(Fact, [*counted_trials(session), *logged_trials(session), *marks])


def outcomes(session: Session) -> Outcomes:
    result = session_result(session, unblinded_reader())
    mean_s = result.mean_sleep_latency_s
    is_whole = (
        result.trials_in_mean == result.protocol.trial_count
    )  # a part's mean does not compare
    values = {
        "sleep_latency_min": mean_s / 60 if is_whole and mean_s is not None else None,
        "microsleep_count": result.microsleep_count if is_whole else None,
        QUALITY: result.scorable_share,
    }
    return Outcomes(values, result.scoring is Scoring.REVIEWED)


def _slept_count(result: SessionResult) -> int:
    return sum(each.outcome is Outcome.FELL_ASLEEP for each in result.results)


def _finding(result: SessionResult) -> str:
    if not (count := result.trials_in_mean):
        return "No trial gave a sleep latency, so this cannot be said."
    mean = minutes(result.mean_sleep_latency_s)
    trials = f"{_slept_count(result)} of {count} trial{'s' * (count != 1)}"
    return f"Mean sleep latency was {mean}, with sleep in {trials}."


def _plain_findings(result: SessionResult) -> Iterator[str]:
    if not (count := result.trials_in_mean):
        yield "The recordings did not give a result. The test may need to be done again."
        return
    slept, length_min = _slept_count(result), result.protocol.trial_length_min
    yield (
        f"We have a result from {count} of the {result.protocol.trial_count} planned tries. Each "
        f"could last {length_min} minutes."
    )
    if slept:
        mean_min = (result.mean_sleep_latency_s or 0) / 60
        yield (
            f"You fell asleep in {slept} of them. On average you stayed awake for {mean_min:.1f} "
            "minutes."
        )
    else:
        yield "You did not fall asleep in any of them."
    if result.microsleep_count:
        yield f"Moments when you nodded off for a few seconds: {result.microsleep_count}."
    yield sections.plain_scoring(result.scoring is Scoring.REVIEWED)
    yield "This test alone cannot show whether it is safe for you to drive."


def _trials(result: SessionResult) -> list[Block]:
    header = ["Trial", "Lights-out", "Outcome", "Length", "Sleep latency", "To sustained sleep"]
    rows = (
        [
            *(
                x.number,
                f"{x.lights_out}\n{x.lights_out_basis}",
                f"{x.outcome}\n{x.scoring}".strip(),
            ),
            *(f"{x.length}\nto {x.end}", x.sleep_latency, x.sustained_sleep_latency),
            *(x.sleep_time, x.scorable, x.karolinska),
        ]
        for x in (wording.trial_row(each, result) for each in result.trials)
    )
    stages = " ".join(wording.stages(result))
    return section(
        "Trials",
        table("lllrrrrrr", [*header, "Time asleep", "Scorable", "Karolinska"], rows),
        note(stages and f"As staged. {stages}"),
    )


def _microsleeps(result: SessionResult) -> list[Block]:
    header = [
        "Trial",
        "First at",
        "Count",
        "Median",
        "Longest",
        "Before onset",
        "Per minute",
        "Share of time",
    ]
    rows = (
        [
            *(
                x.number,
                x.first_microsleep,
                x.microsleeps,
                x.median_microsleep,
                x.longest_microsleep,
            ),
            *(x.microsleeps_before_sleep, x.microsleep_rate, x.microsleep_share),
        ]
        for x in (wording.trial_row(each, result) for each in result.trials if each.result)
    )
    return section("Microsleeps", table("lrrrrrrr", header, rows))


def _timelines(result: SessionResult) -> Iterator[Block | None]:
    drawn = timelines(result)
    for first in range(0, len(drawn["trials"]), _TRIALS_A_FIGURE):
        plots = []
        for trial in drawn["trials"][first : first + _TRIALS_A_FIGURE]:
            plot = Plot(
                (0, drawn["length_min"]),
                (0, 1.3),
                y_title=f"Trial {trial['number']}",
                height=50,
                y_ticks=[(0, "0"), (1, "1")],
            )
            plot.band((trial["end_min"], drawn["length_min"]), "surface-muted")
            for event in trial["events"]:
                span = (event["onset_min"], event["onset_min"] + event["duration_min"])
                if event["label"] == "microsleep":
                    plot.marks([(sum(span) / 2, 1.18)], "microsleep", "triangle")
                else:
                    plot.band(
                        span, "sleep" if event["label"] == "sleep" else "line-strong", (1.08, 1.28)
                    )
            values = (nan if each is None else each for each in trial["probability"])
            plot.line(
                (((at + 0.5) * trial["step_min"], x) for at, x in enumerate(values)), "accent", 0.7
            )
            if (onset_min := trial["sleep_onset_min"]) is not None:
                plot.line([(onset_min, 0), (onset_min, 1.3)], "text", 1, "2 2")
            plots.append(plot)
        plots[-1].x_title = "Minutes from lights-out"
        yield figure(
            plots, "The probability of sleep through each trial, with its events above.", _LEGEND
        )


def _examples(result: SessionResult) -> Iterator[Block | None]:
    """Chosen by rule, not for how well they look: the first of each kind."""
    for labels, what in ((("microsleep",), "microsleep"), (("sleep", "N1", "N2"), "sleep")):
        found = ((x, event) for x in result.trials for event in x.events if event.label in labels)
        if first := next(found, None):
            scored, event = first
            yield sections.example_trace(
                scored.trial.recording, event, f"The first {what}, in trial {scored.trial.number}"
            )
    if (scored_first := next((x for x in result.trials if x.result), None)) is not None:
        trial = scored_first.trial
        minute = Span(trial.window.onset_s + min(60, trial.window.duration_s / 2), 0)
        yield sections.example_trace(
            trial.recording, minute, f"For comparison, early in trial {trial.number}"
        )


def _notes(result: SessionResult) -> Iterator[str]:
    session = result.session
    yield from filter(None, [session.notes])
    yield from (f"Trial {x.trial.number}: {x.trial.notes}" for x in result.trials if x.trial.notes)
    for number, logged in result.log.items():
        for mark in (each for each in logged.marks.all() if each.note):
            yield (
                f"Trial {number}, {time_of_day(mark.at, session.owning_study.time_zone)}: "
                f"{mark.note}"
            )
