"""What a monitoring session's report says, and what it rests on."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import QuerySet

from webapp.accounts.models import User
from webapp.common.formatting import NO_VALUE, day, duration, elapsed, two_places
from webapp.reports import sections
from webapp.reports.basis import Fact
from webapp.reports.content import Block, Content, bullets, note, section, table, text
from webapp.reports.models import Report
from webapp.reports.outcomes import QUALITY, Outcomes, unblinded_reader
from webapp.reports.plots import Plot, figure
from webapp.seizures import wording
from webapp.seizures.findings import Basis
from webapp.seizures.models import DiaryEntry
from webapp.seizures.summary import Seizure, Summary
from webapp.studies.models import Session

_MOST_LISTED, _MOST_TRACED = 100, 3
_LEGEND = (
    ("Observed", "accent", "bar"),
    ("Screened only", "line-strong", "bar"),
    ("Seizure", "red", "triangle"),
    ("Diary", "text", "dot"),
)
_SCORING = {
    Basis.REVIEWED: "Reviewed",
    Basis.AUTOMATIC: "Automatic, not reviewed",
    Basis.NONE: "No results",
}
_METHOD = (
    "A detector proposes candidates in the EEG. Where a review is final, its seizures count in "
    "their place. Events that overlap are one seizure. Rates are of the time that was observed "
    "or screened: gaps and unscorable signal are left out. There is no video, and a seizure that "
    "does not show on these electrodes is not found, so finding none does not rule out epilepsy."
)


def content(report: Report, reader: User) -> Content:
    summary = Summary.of_session(session := report.its_session, reader)
    summary.diary_entries = _diary(session)
    named = [(f"Recording {each.recording.pk}", each) for each in summary.counted]
    credits = "\n".join(f"{name}: {each.final.credit}" for name, each in named if each.final)
    return Content(
        title="Seizure monitoring",
        question="Did the EEG show seizures?",
        answer=_answer(summary),
        scoring=_SCORING.get(summary.scoring, "Partly reviewed"),  # type: ignore[call-overload]
        has_results=summary.burden.count is not None,
        headlines=wording.headlines(summary) if named else [],
        about=[
            *[("Reviewed", credits)] * bool(credits),
            *sections.model_facts(summary.runs_by_model),
        ],
        cautions=list(_cautions(summary)),
        summary=section("When they happened", _calendar(summary)),
        details=[
            *_seizures(summary),
            *_diary_section(summary),
            *section("Example traces", *_examples(summary)),
            *sections.signal_quality((name, each.run) for name, each in named if each.run),
            *sections.deviations(session),
            *section("Notes", text(session.notes)),
            *section("Method", text(_METHOD)),
            *sections.model_evidence(summary.runs_by_model),
            *sections.sources((name, x.recording, x.run, x.final) for name, x in named),
        ],
        plain_purpose="We recorded your brain waves (an EEG) to see whether you have seizures, how "
        "often they come and how long they last.",
        plain_findings=list(_plain_findings(summary)),
    )


def rests_on(report: Report) -> Iterator[Fact]:
    return (
        Fact(each, ["date", "time", "within_min", "reporter"])
        for each in _diary(report.its_session)
    )


def outcomes(session: Session) -> Outcomes:
    summary = Summary.of_session(session, unblinded_reader())
    burden, recorded_s = summary.burden, summary.recorded_s
    usable = min(1, (burden.observed_s + burden.screened_s) / recorded_s) if recorded_s else None
    values = {"seizure_count": burden.count, "seizures_per_day": burden.per_day, QUALITY: usable}
    return Outcomes(values, summary.scoring == Basis.REVIEWED)


def _diary(session: Session) -> QuerySet[DiaryEntry]:
    """The entries of the days that were recorded."""
    recordings = session.recordings.filter(derived_from=None).exclude(confirmed_at=None)
    spans = [(x.start, x.start + timedelta(seconds=x.duration_s)) for x in recordings if x.start]
    if not spans:
        return session.subject.diary.none()
    days = (min(first for first, _ in spans).date(), max(last for _, last in spans).date())
    return session.subject.diary.filter(date__range=days)


def _answer(summary: Summary) -> str:
    burden = summary.burden
    if burden.count is None:
        return "No EEG could be read, so this cannot be said."
    covered = duration(burden.observed_s + burden.screened_s)
    if not burden.count:
        return f"No seizure was found in {covered} of EEG. That does not rule out epilepsy."
    kind = "seizure" if summary.scoring == Basis.REVIEWED else "possible seizure"
    found = (
        f"{burden.count} {kind}{'s were' if burden.count > 1 else ' was'} found in {covered} of EEG"
    )
    return f"{found}; the longest lasted {duration(burden.longest_s)}."


def _cautions(summary: Summary) -> Iterator[str]:
    yield from wording.cautions(summary)
    for each in summary.counted:
        unseen = (
            [f"{count} weak candidate(s) were rejected unseen."]
            if (count := each.unseen_count)
            else []
        )
        for line in (*each.recording.notes, *(each.run.warnings if each.run else ()), *unseen):
            yield f"Recording {each.recording.pk}: {line}"


def _plain_findings(summary: Summary) -> Iterator[str]:
    burden, is_reviewed = summary.burden, summary.scoring == Basis.REVIEWED
    if burden.count is None:
        yield "The recordings did not give a result. The test may need to be done again."
        return
    yield f"We could read {duration(burden.observed_s + burden.screened_s)} of your recordings."
    if burden.count:
        what = "Seizures that we saw" if is_reviewed else "Moments that may be seizures"
        yield (
            f"{what}: {burden.count}. The longest lasted about "
            f"{duration(round(burden.longest_s or 0))}."
        )
    else:
        yield "We saw no seizure in that time."
    yield sections.plain_scoring(is_reviewed)
    yield "Some seizures do not show on this kind of recording, so keep writing your diary."


def _calendar(summary: Summary) -> Block | None:
    if (chart := wording.chart_data(summary)) is None:
        return None
    days = chart["days"]
    plot = Plot(
        (0, 24),
        (0.5 - len(days), 0.7),
        "Time of day, by the device's clock",
        height=min(26 * len(days) + 6, 560),
        left=74,
        x_ticks=[(hour, f"{hour:02}:00") for hour in range(0, 24, 3)],
        y_ticks=[(-at, name) for at, name in enumerate(days)],
    )
    for name, colour in (("screened", "line-strong"), ("observed", "accent")):
        for row, first_h, length_h in chart[name]:
            plot.band((first_h, first_h + length_h), colour, (-row - 0.12, 0.12 - row))
    plot.marks(((hour, 0.3 - row) for row, hour, _ in chart["seizures"]), "red", "triangle")
    plot.marks(((hour, -0.3 - row) for row, hour, _ in chart["diary"]), "text")
    earlier = f" The first {chart['earlierDays']} days are not drawn." * bool(chart["earlierDays"])
    return figure([plot], f"Each day's EEG, its seizures and the diary.{earlier}", _LEGEND)


def _when(seizure: Seizure) -> str:
    if onset := seizure.onset:
        return f"{day(onset)}, {onset:%H:%M:%S}"
    return f"{elapsed(seizure.event.onset_s)} into recording {seizure.findings.recording.pk}"


def _seizures(summary: Summary) -> list[Block]:
    rows = (
        [
            *(number, _when(each), duration(each.span.duration_s), each.event.label.capitalize()),
            ", ".join(each.event.channels) or NO_VALUE,
            "Reviewed"
            if each.findings.final
            else f"Automatic, {two_places(each.event.confidence)}",
        ]
        for number, each in enumerate(summary.seizures[:_MOST_LISTED], 1)
    )
    return section(
        "Seizures",
        table("llrlwl", ["No.", "Onset", "Length", "Type", "Channels", "Basis"], rows),
        note(f"These are the first {_MOST_LISTED}." * (len(summary.seizures) > _MOST_LISTED)),
    )


def _diary_section(summary: Summary) -> list[Block]:
    if not summary.diary:
        return []
    lines = (
        f"{day(x.entry.date)}, {x.entry.time:%H:%M}, from "
        f"{x.entry.get_reporter_display().lower()}: {x.outcome}."
        for x in summary.diary[:_MOST_LISTED]
    )
    return section("The diary on these days", text(wording.diary_sentence(summary)), bullets(lines))


def _examples(summary: Summary) -> Iterator[Block | None]:
    for number, each in enumerate(summary.seizures[:_MOST_TRACED], 1):
        what = f"The start of no. {number}, {_when(each)}"
        yield sections.example_trace(each.findings.recording, each.event, what, each.event.channels)
