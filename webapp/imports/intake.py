"""Turns a whole file into a recording or an attached scoring.

Reading is slow and writes no rows; saving is quick and writes them all or none.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from django.core.exceptions import ValidationError

from device_bridge import questions
from device_bridge.amplitudes import typical_swing
from device_bridge.questions import Answers, QuestionError
from device_bridge.store import build_store
from signal_engine.core import recording as engine
from signal_engine.core.results import Progress, ignore_progress, part_of
from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.imports import scorings
from webapp.imports.describing import recording_describe
from webapp.imports.profiles import profile_for, read_with_profiles
from webapp.recordings.models import Channel, Recording
from webapp.recordings.originals import keep_original, original_path
from webapp.recordings.recovery import preparation_enqueue, recovery_keep
from webapp.recordings.store_sharing import share_store
from webapp.recordings.stores import store_folder
from webapp.studies.models import Session


@dataclass(frozen=True)
class Arrival:
    path: Path
    file_name: str
    session: Session
    user: User
    answers: Answers


@dataclass(frozen=True)
class Imported:
    """With an `annotation_set` the file was a scoring of `recording`, else the recording itself."""

    recording: Recording
    annotation_set: AnnotationSet | None
    is_repeat: bool


def plain_file_name(name: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", "", re.split(r"[/\\]", name)[-1])[-255:] or "recording"


def read_arrival(
    arrival: Arrival, *, progress: Progress = ignore_progress, builds_store: bool = False
) -> Callable[[], Imported]:
    """Return the function that saves it. A refusal or a question comes first, and keeps nothing."""
    target = scorings.chosen_recording(arrival.session, arrival.answers)
    # A slow method of recovery is chosen later, when it can be left to the workers.
    not_for_readers = (scorings.RECORDING, questions.RECOVERY)
    given = {key: text for key, text in arrival.answers.items() if key not in not_for_readers}
    if target and target.start:
        given.setdefault(questions.START, target.start.isoformat())
    try:
        content, answers = read_with_profiles(
            arrival.path, given, arrival.session.owning_study, part_of(progress, 0, 0.3)
        )
    except QuestionError as asked:
        if asked.question.key == questions.START and target is None:
            raise scorings.which_recording(arrival.session) from asked
        raise
    if target or not content.channels:
        scorings.require_events(content)
        if target is None:
            raise scorings.which_recording(arrival.session)
        return partial(_save_scoring, target, content, keep_original(arrival.path))
    answers = {key: text for key, text in answers.items() if key != questions.START}
    swings = [typical_swing(channel) for channel in content.channels]
    sha256 = keep_original(arrival.path)
    folder = store_folder(sha256, answers)
    if builds_store and not (content.recovery or folder.is_dir()):
        build_store(content, folder, part_of(progress, 0.3, 1))
        share_store(folder)
    return partial(_save_recording, arrival, content, answers, swings, sha256)


@write_transaction()
def _save_scoring(target: Recording, content: engine.Recording, sha256: str) -> Imported:
    existing = target.annotation_sets.filter(source_sha256=sha256, withdrawn_reason="").first()
    annotation_set = existing or scorings.scoring_attach(target, content, sha256)
    return Imported(target, annotation_set, is_repeat=existing is not None)


@write_transaction()
def _save_recording(
    arrival: Arrival,
    content: engine.Recording,
    answers: Answers,
    swings: list[float | None],
    sha256: str,
) -> Imported:
    session, start = arrival.session, content.start
    for existing in session.recordings.filter(sha256=sha256).order_by("-pk"):
        # Setting a misread file aside makes way for reading it with other answers.
        if not existing.set_aside_reason or existing.answers == answers:
            return Imported(existing, None, is_repeat=True)
    if start and start.year not in Recording.START_YEARS:
        start = None
    job, parts = preparation_enqueue(session.owning_study, arrival.user, content.recovery)
    recording = Recording(session=session, uploaded_by=arrival.user, preparation=job).store(
        file_name=plain_file_name(arrival.file_name),
        sha256=sha256,
        size_bytes=original_path(sha256).stat().st_size,
        format=content.format,
        start_date=start and start.date(),
        start_time=start and start.time(),
        stated_start=start.isoformat() if start else "",
        duration_s=content.duration_s,
        gaps=[asdict(gap) for gap in content.gaps],
        warnings=list(content.warnings),
        answers=dict(answers),
    )
    Channel.objects.bulk_create(_channels(recording, content, swings))
    if content.recovery:
        recovery_keep(recording, content.recovery, parts)
    if content.annotations or content.stages:
        scorings.scoring_attach(recording, content, sha256)
    _apply_profile(recording)
    return Imported(recording, None, is_repeat=False)


def _channels(
    recording: Recording, content: engine.Recording, swings: list[float | None]
) -> Iterator[Channel]:
    uses = Counter(channel.label for channel in content.channels)
    for position, channel in enumerate(content.channels):
        place = f" (no. {position + 1})" if uses[channel.label] > 1 else ""
        yield Channel(
            recording=recording,
            position=position,
            label=channel.label,
            name=channel.label + place if channel.label else f"Channel {position + 1}",
            role=channel.role.value,
            unit=channel.unit,
            stated_unit=channel.unit,
            typical_swing=swings[position],
            rate_hz=channel.rate_hz,
            sample_count=len(channel.samples),
        )


def _apply_profile(recording: Recording) -> None:
    if (profile := profile_for(recording)) is None:
        return
    # A remembered rate that cannot hold for this file must not keep the file out.
    with suppress(ValidationError), because(f"Device profile “{profile}”."), write_transaction():
        recording_describe(
            recording, roles=profile.roles, units=profile.units, rate_hz=profile.rate_hz
        )
        recording.store(profile_name=profile.name)
    recording.refresh_from_db()
