"""Attaches a file's annotations and stages to a recording."""

from dataclasses import replace
from datetime import datetime

from device_bridge.questions import Answers, Question, QuestionError
from signal_engine.core import recording as engine
from signal_engine.core.errors import InputError
from webapp.analysis.annotations import (
    annotation_set_create,
    annotation_set_withdraw,
    imported_sets,
)
from webapp.analysis.models import AnnotationSet
from webapp.common.formatting import duration
from webapp.recordings.models import Recording
from webapp.studies.models import Session

RECORDING = "recording"
"""The key of the answer that says which recording a scoring is of."""

_DAY_S = 24 * 3600


def which_recording(session: Session) -> QuestionError:
    choices = tuple(
        (str(each.pk), _description(each))
        for each in session.recordings.filter(set_aside_reason="").order_by("pk")
    )
    return QuestionError(
        Question(
            RECORDING, "This is a scoring, with no signals. Which recording is it of?", choices
        )
    )


def _description(recording: Recording) -> str:
    start = f", from {recording.start:%H:%M:%S}" if recording.start else ""
    return f"Recording {recording.pk}, {recording.format}, {duration(recording.duration_s)}{start}"


def chosen_recording(session: Session, answers: Answers) -> Recording | None:
    if (answer := answers.get(RECORDING)) is None:
        return None
    for recording in session.recordings.all():
        if str(recording.pk) == answer:
            return recording
    raise which_recording(session)


def require_events(content: engine.Recording) -> None:
    if not (content.annotations or content.stages):
        holds = (
            "signals, but no annotations" if content.channels else "no signals and no annotations"
        )
        raise InputError(f"The file holds {holds} to attach.")


def scoring_attach(recording: Recording, content: engine.Recording, sha256: str) -> AnnotationSet:
    is_own = sha256 == recording.sha256
    warnings = [] if is_own else list(content.warnings)
    shift_s = 0.0 if is_own else _shift_s(content.start, recording)
    if shift_s:
        side = "after" if shift_s > 0 else "before"
        warnings.append(
            f"The scoring starts {duration(abs(shift_s))} {side} the recording, "
            "and its events were placed accordingly."
        )
    # A table's bare stage digits are in both; the named stages say the same more plainly.
    notes = (
        each for each in content.annotations if not (content.stages and each.label.isdecimal())
    )
    events = (*notes, *content.stages)
    return annotation_set_create(
        (replace(each, onset_s=each.onset_s + shift_s) for each in events),
        recording=recording,
        source_sha256=sha256,
        source_format=content.format,
        scored_duration_s=content.scored_duration_s,
        warnings=warnings,
    )


def _shift_s(scoring_start: datetime | None, recording: Recording) -> float:
    """Scoring software copies the start that the file states, so a corrected one is not used."""
    stated = datetime.fromisoformat(recording.stated_start) if recording.stated_start else None
    if scoring_start is None or stated is None:
        return 0.0
    shift_s = (scoring_start - stated).total_seconds()
    if not -_DAY_S < shift_s < max(_DAY_S, recording.duration_s):
        # Anonymisers change the date and leave the time of day.
        shift_s = (shift_s + _DAY_S / 2) % _DAY_S - _DAY_S / 2
    # A scoring's header often lacks the fraction of a second that the recording's has.
    return shift_s if abs(shift_s) >= 1 else 0.0


def own_annotations_rescale(recording: Recording, factor: float) -> None:
    """They are tied to samples, so they follow a corrected rate, as a new set."""
    for old in imported_sets(recording).filter(source_sha256=recording.sha256):
        events = (event.to_engine() for event in old.events.order_by("pk"))
        annotation_set_create(
            (
                replace(e, onset_s=e.onset_s * factor, duration_s=e.duration_s * factor)
                for e in events
            ),
            recording=recording,
            source_sha256=old.source_sha256,
            source_format=old.source_format,
            scored_duration_s=old.scored_duration_s and old.scored_duration_s * factor,
            text_is_cleared=old.text_is_cleared,
        )
        annotation_set_withdraw(old, reason="The recording's rate was corrected.")
