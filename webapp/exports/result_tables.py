"""The tables of what was recorded and found."""

from collections.abc import Iterator
from types import SimpleNamespace as Row

from webapp.analysis.services import current_run
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import Symptom
from webapp.blood_pressure.readings import Source, State
from webapp.blood_pressure.results import SessionResult
from webapp.exports.columns import (
    Column,
    Table,
    dated,
    flag,
    number,
    of_recording,
    of_session,
    text,
    timed,
    word,
)
from webapp.exports.scope import Person, exported_sets
from webapp.mwt.results import session_result
from webapp.reports.outcomes import MEASURES, outcomes_of, unblinded_reader
from webapp.seizures.models import DiaryEntry


def pressure_results(person: Person) -> list[SessionResult]:
    own = [each for each in person.sessions if each.protocol in kinds.WITH_READINGS]
    return SessionResult.of_many(person.scope.study, own) if own else []


def _outcomes(person: Person) -> Iterator[Row]:
    for session in (each for each in person.sessions if each.protocol_entry.report):
        values, is_reviewed = outcomes_of(session)
        for measure, value in values.items():
            yield Row(session_id=session.pk, measure=measure, value=value, reviewed=is_reviewed)


def _trials(person: Person) -> Iterator[Row]:
    for session in (each for each in person.sessions if each.protocol == "mwt"):
        result = session_result(session, unblinded_reader())
        for each in result.trials:
            yield Row(**vars(each), logged=result.log.get(each.trial.number))


def _recordings(person: Person) -> Iterator[Row]:
    for each in person.recordings:
        yield Row(recording=each, run=current_run(each, each.session.protocol_entry.analysis))


def _model(person: Person, row: Row) -> str:
    if row.run and row.run.study_model_id and not person.scope.is_identified:
        return "the study's own"
    return str((row.run and row.run.model) or "")


def _events(person: Person) -> Iterator[Row]:
    for recording in person.recordings:
        for source, events in exported_sets(recording):
            yield from (Row(recording=recording, source=source, event=x) for x in events.iterator())


def _readings(person: Person) -> Iterator[Row]:
    return (Row(session=x.session, reading=y) for x in pressure_results(person) for y in x.readings)


TABLES = [
    Table(
        "outcomes",
        "One of a session's main figures",
        _outcomes,
        [
            of_session(),
            word("measure", "; ".join(f"{key}: {title}" for key, title in MEASURES.items())),
            number("value", "Empty if it cannot be given, as for an MWT that lacks a trial"),
            flag("reviewed", "People entered or reviewed all that it rests on"),
        ],
    ),
    Table(
        "mwt_trials",
        "A trial of an MWT",
        _trials,
        [
            of_session("trial.session_id"),
            number("trial", "Within the session", "trial.number"),
            of_recording("trial.recording_id"),
            number("lights_out_s", "Time into the recording", "trial.window.onset_s"),
            number("length_s", "Of the trial", "trial.window.duration_s"),
            word("outcome", "Empty if it is not scored", "result.outcome"),
            number("sleep_latency_s", "By the protocol's rule for onset", "result.sleep_latency_s"),
            number(
                "sustained_sleep_latency_s",
                "To three epochs of sleep",
                "result.sustained_sleep_latency_s",
            ),
            number("microsleep_count", "In the trial", "result.microsleep_count"),
            number("scorable_share", "0 to 1", "result.scorable_share"),
            number("karolinska", "1 to 9, before the trial", "logged.karolinska"),
            flag(
                "reviewed", "The figures are from a final review", lambda _, x: x.final is not None
            ),
            text("notes", "As typed", "trial.notes"),
        ],
    ),
    Table(
        "recordings",
        "A confirmed recording",
        _recordings,
        [
            of_session("recording.session_id"),
            of_recording("recording.pk"),
            *timed("start", "Its start", lambda _, x: x.recording.start, "recording.session"),
            number("duration_s", "Gaps included", "recording.duration_s"),
            word("model", "That analysed it", _model),
            word("evidence", "How far that model is tested", "run.model.card.evidence"),
            text("file_name", "As uploaded", "recording.file_name"),
            text("sha256", "Of the original", "recording.sha256"),
        ],
    ),
    Table(
        "channels",
        "A channel of a recording",
        lambda p: (y for x in p.recordings for y in x.channels.all()),
        [
            of_recording("recording_id"),
            word(
                "channel",
                "De-identified, an unusual label becomes role and place",
                lambda p, x: p.scope.channel(x),
            ),
            word("role", "What it measures"),
            word("unit", "De-identified, an unusual one is left out", lambda p, x: p.scope.unit(x)),
            number("rate_hz", "Samples a second"),
        ],
    ),
    Table(
        "events",
        "An event of the scoring that counts, or from a file",
        _events,
        [
            of_recording("recording.pk"),
            word("source", "reviewed, automatic or imported"),
            number("onset_s", "Time into the recording", "event.onset_s"),
            number("duration_s", "Its length", "event.duration_s"),
            word(
                "label",
                "De-identified, free text becomes “other label”",
                lambda p, x: p.scope.label(x.event),
            ),
            number("confidence", "The machine's, 0 to 1", "event.confidence"),
            word(
                "channels",
                "Separated by commas",
                lambda p, x: ", ".join(p.event_channels(x.recording, x.event)),
            ),
            text("comment", "As typed", "event.comment"),
        ],
    ),
    Table(
        "pressures",
        "A blood-pressure reading, or an attempt at one",
        _readings,
        [
            of_session("session.pk"),
            *timed("taken", "The reading", lambda p, x: p.local(x.reading.taken_at), "session"),
            word("source", "; ".join(Source), "reading.source"),
            word("status", "; ".join(State), "reading.state"),
            flag("counted", "It enters the figures", "reading.counts"),
            number("systolic_mmhg", "After any calibration", "reading.pressures.systolic"),
            number("diastolic_mmhg", "After any calibration", "reading.pressures.diastolic"),
            number("mean_mmhg", "Measured, or else worked out", "reading.pressures.mean"),
            number("pulse_bpm", "Beats a minute", "reading.pulse_bpm"),
            text("note", "Why it does not count", "reading.note"),
        ],
    ),
    Table(
        "symptoms",
        "Symptoms noted in a blood-pressure session",
        lambda p: Symptom.objects.filter(session__in=p.sessions, excluded_reason="").order_by("pk"),
        [
            of_session(),
            *timed("noted", "The symptoms", lambda p, x: p.local(x.noted_at), "session"),
            word("symptoms", "Separated by commas", "words"),
            word("intervention", "What was done"),
            text("notes", "As typed"),
        ],
    ),
    Table(
        "diary",
        "A seizure as someone reported it",
        lambda p: p.subject.diary.order_by("date", "time"),
        [
            *dated("began", "Its start", "date"),
            Column("began_time", "time", "By the local clock", lambda _, x: f"{x.time:%H:%M}"),
            number("within_min", "Give or take"),
            word("reporter", DiaryEntry.Reporter),
            text("notes", "As typed"),
        ],
    ),
]
