"""Fills a study with rows in bulk, past the services. No file stands behind its recordings."""

from collections.abc import Iterable
from datetime import timedelta
from itertools import cycle
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet, Run
from webapp.audit.models import AuditEntry
from webapp.casebook.models import AdverseEvent
from webapp.enrolment.models import PlannedVisit
from webapp.jobs.models import Job
from webapp.mwt.models import Trial
from webapp.recordings.models import Channel, Recording
from webapp.reports.models import Outcome, Report
from webapp.review.models import Assignment, Review
from webapp.studies.models import Group, Session, Study, Subject

RECORDINGS_A_SUBJECT, EVENTS_A_RECORDING, ENTRIES_A_RECORDING = 5, 100, 10
_DAYS = 1000
_RARE = 200  # one in this many needs someone


def design(study: Study) -> None:
    for name in "AB":
        Group(study=study).store(name=name)
    for name, day in (("Baseline", 0), ("Follow-up", 28)):
        PlannedVisit(study=study).store(name=name, day=day, late_days=7)


@transaction.atomic
def add_subjects(study: Study, user: User, count: int) -> None:
    """Each has a baseline with four recordings, and a follow-up with one."""
    first, today, groups = study.subjects.count(), study.today(), cycle(study.groups.all())
    subjects = _saved(
        Subject(
            study=study,
            code=f"S-{first + at:05}",
            group=next(groups),
            standing="enrolled",
            enrolled_on=today - timedelta(30 + at * 7 % _DAYS),
        )
        for at in range(count)
    )
    sessions = _saved(
        Session(subject=each, visit=name, date=each.enrolled_on + timedelta(day))
        for each in subjects
        for name, day in (("Baseline", 0), ("Follow-up", 28))
    )
    held = [(x, n + 1) for x in sessions for n in range(4 if x.visit == "Baseline" else 1)]
    recordings = _recordings(study, user, held)
    _saved(
        Outcome(session=each, measure=measure, value=at % 10 / 10 + 0.1, is_reviewed=False)
        for at, each in enumerate(sessions)
        for measure in ("sleep_latency_min", "microsleep_count", "usable_share")
    )
    reviews = _saved(
        Review(
            recording=x,
            mode="correct",
            status="final" if at % 20 else "open",
            created_by=user,
            time_scale=1,
            epoch_origin_s=0,
        )
        for at, x in enumerate(recordings[::10])
    )
    _saved(
        Assignment(
            review=x, user=user, duty="score", status="open" if x.status == "open" else "submitted"
        )
        for x in reviews
    )
    _saved(Report(study=study, kind="mwt", session=x, created_by=user) for x in sessions[::20])
    _saved(
        AdverseEvent(subject=x, term="Simulated", began_on=x.enrolled_on) for x in subjects[::10]
    )
    _entries(study, recordings)


def _recordings(study: Study, user: User, held: list[tuple[Session, int]]) -> list[Recording]:
    def jobs(kind: str) -> list[Job]:
        return _saved(
            Job(study=study, kind=kind, title="Simulated", status="done", created_by=user)
            for _ in held
        )

    now, about = (
        timezone.now(),
        {"file_name": "f", "size_bytes": 1, "format": "EDF", "duration_s": 2400},
    )
    recordings = _saved(
        Recording(
            session=session,
            preparation=job,
            sha256=f"{job.pk:064x}",
            uploaded_by=user,
            confirmed_at=now if job.pk % _RARE else None,
            **about,
        )
        for (session, _), job in zip(held, jobs("prepare_recording"), strict=True)
    )
    _saved(
        Channel(recording=x, position=0, name="EEG", role="eeg", rate_hz=200, sample_count=1)
        for x in recordings
    )
    _saved(
        Trial(session=session, number=number, recording=x, lights_out_s=0 if x.pk % _RARE else None)
        for (session, number), x in zip(held, recordings, strict=True)
    )
    runs = _saved(
        Run(
            recording=x,
            job=job,
            kind="microsleep",
            channel_roles=["eeg"],
            channel_units=[""],
            time_scale=1,
        )
        for x, job in zip(recordings, jobs("analysis_run"), strict=True)
    )
    sets = _saved(AnnotationSet(recording_id=each.recording_id, run=each) for each in runs)
    connection.cursor().execute(
        """WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %s)
           INSERT INTO analysis_event
               (annotation_set_id, onset_s, duration_s, label, may_identify, channels, comment,
                pattern)
           SELECT s.id, 20 * i, 5, 'microsleep', FALSE, '[]', '', ''
           FROM analysis_annotationset s CROSS JOIN n WHERE s.id >= %s""",
        [EVENTS_A_RECORDING, sets[0].pk],
    )
    return recordings


def _entries(study: Study, recordings: list[Recording]) -> None:
    about = {
        "time": timezone.now(),
        "action": "changed",
        "object_type": "recordings.recording",
        "changes_json": "{}",
    }
    _saved(
        AuditEntry(
            study_id=study.pk,
            object_id=x.pk,
            previous_hash=f"{x.pk}-{n}",
            hash=f"{x.pk}+{n}",
            **about,
        )
        for x in recordings
        for n in range(ENTRIES_A_RECORDING)
    )


def _saved(rows: Iterable[Any]) -> list[Any]:
    listed = list(rows)
    return list(type(listed[0])._base_manager.bulk_create(listed, 500))
