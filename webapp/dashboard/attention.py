"""What needs a user now, across the studies in which they can act on it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from webapp.accounts.models import User
from webapp.analysis.models import Run
from webapp.blood_pressure.alerts import still_open
from webapp.blood_pressure.kinds import WITH_READINGS
from webapp.blood_pressure.models import Alert, CuffReading
from webapp.casebook.models import AdverseEvent, Query
from webapp.common.formatting import day, duration
from webapp.common.queries import rare
from webapp.devices.models import Stream
from webapp.imports.models import Upload, UploadStatus
from webapp.jobs.models import JobStatus
from webapp.live.alerts import unacknowledged
from webapp.live.models import LiveAlert
from webapp.mwt.models import Trial
from webapp.recordings.models import Recording
from webapp.reports.models import Report
from webapp.reports.services import settle_flags
from webapp.review.models import Assignment, AssignmentStatus
from webapp.review.ownership import queue_of
from webapp.studies.access import Permission, visible
from webapp.studies.models import DataUse, InStudy, Session, Study, Subject

_SHOWN_PER_GROUP = 5

_Row = TypeVar("_Row", bound=InStudy)


@dataclass(frozen=True)
class Item:
    study: Study
    title: str
    detail: str
    url: str


@dataclass(frozen=True)
class Group:
    title: str
    action: str
    total: int
    items: list[Item]

    @property
    def unshown(self) -> int:
        return self.total - len(self.items)


def scoped(
    user: User, model: type[_Row], study: Study | None, permission: Permission = Permission.READ
) -> QuerySet[_Row]:
    rows = visible(user, model, permission)
    return rows.filter(**{model.study_path: study}) if study else rows


def needing_attention(user: User, study: Study | None = None) -> list[Group]:
    groups = [
        _live_alerts(scoped(user, LiveAlert, study, Permission.COLLECT)),
        _alerts(scoped(user, Alert, study, Permission.COLLECT)),
        _unreported(scoped(user, AdverseEvent, study, Permission.COLLECT)),
        _to_erase(scoped(user, Subject, study, Permission.MANAGE)),
        *_reports(scoped(user, Report, study, Permission.SIGN)),
        _queries(
            "Queries to answer", scoped(user, Query, study, Permission.COLLECT), Query.Status.OPEN
        ),
        _queries(
            "Answers to check", scoped(user, Query, study, Permission.QUERY), Query.Status.ANSWERED
        ),
        _to_score(scoped(user, Assignment, study) & queue_of(user)),
        _failed_runs(scoped(user, Run, study, Permission.ANALYSE)),
        _unfinished(scoped(user, Upload, study, Permission.COLLECT)),
        _unsaved(scoped(user, Stream, study, Permission.HANDLE_DEVICES)),
        _unconfirmed(scoped(user, Recording, study, Permission.COLLECT)),
        _without_lights_out(scoped(user, Trial, study, Permission.COLLECT)),
        _due(scoped(user, Session, study, Permission.COLLECT), visible(user, Study)),
    ]
    return [group for group in groups if group.total]


def _group(
    title: str, action: str, rows: QuerySet[Any], describe: Callable[[Any], tuple[str, str, str]]
) -> Group:
    items = [Item(row.owning_study, *describe(row)) for row in rows[:_SHOWN_PER_GROUP]]
    return Group(
        title, action, rows.count() if len(items) == _SHOWN_PER_GROUP else len(items), items
    )


def _live_alerts(alerts: QuerySet[LiveAlert]) -> Group:
    def describe(alert: LiveAlert) -> tuple[str, str, str]:
        session = alert.stream.placement.session
        return str(session), alert.message, reverse("live:session", args=[session.pk])

    return _group("Live alerts", "Open", unacknowledged(alerts).order_by("-pk"), describe)


def _unsaved(streams: QuerySet[Stream]) -> Group:
    def describe(stream: Stream) -> tuple[str, str, str]:
        session, detail = (
            stream.placement.session,
            f"Stream {stream.pk} is kept, but is no recording yet.",
        )
        return str(session), detail, reverse("live:session", args=[session.pk])

    stuck = Q(job__status__in=[JobStatus.FAILED, JobStatus.CANCELLED])
    stuck |= Q(status=Stream.Status.OPEN, received_at__lt=timezone.now() - timedelta(hours=1))
    return _group(
        "Streams to close or retry", "Open", rare(streams, stuck).order_by("pk"), describe
    )


def _alerts(alerts: QuerySet[Alert]) -> Group:
    return _group(
        "Blood-pressure alerts",
        "Open",
        still_open(rare(alerts, acknowledged_at=None)).order_by("-pk"),
        lambda alert: (str(alert.session), alert.message, alert.session.get_absolute_url()),
    )


def _unreported(events: QuerySet[AdverseEvent]) -> Group:
    return _group(
        "Serious adverse events to report",
        "Open",
        events.filter(is_serious=True, is_void=False, reported_on=None).order_by("pk"),
        lambda event: (str(event.subject), f"{event.term}, {day(event.began_on)}.", event.edit_url),
    )


def _to_erase(subjects: QuerySet[Subject]) -> Group:
    return _group(
        "Data to erase",
        "Open",
        subjects.filter(data_use=DataUse.TO_ERASE).order_by("pk"),
        lambda each: (str(each), f"Withdrew on {day(each.ended_on)}.", each.get_absolute_url()),
    )


def _reports(reports: QuerySet[Report]) -> list[Group]:
    def describe(report: Report) -> tuple[str, str, str]:
        return (
            str(report.session or report.device or "The device"),
            report.title,
            report.get_absolute_url(),
        )

    settle_flags(reports)
    reports = reports.select_related("session__subject").order_by("pk")
    return [
        _group(
            "Signed reports whose data has changed",
            "Open",
            reports.filter(is_outdated=True, amendment=None),
            describe,
        ),
        _group("Reports to sign", "Open", reports.filter(status=Report.Status.DRAFT), describe),
    ]


def _queries(title: str, queries: QuerySet[Query], status: str) -> Group:
    return _group(
        title,
        "Open",
        queries.filter(status=status).order_by("pk"),
        lambda query: (str(query.subject), query.question[:140], query.get_absolute_url()),
    )


def _to_score(queue: QuerySet[Assignment]) -> Group:
    def describe(assignment: Assignment) -> tuple[str, str, str]:
        review, recording = assignment.review, assignment.review.recording
        what = f"{assignment.get_duty_display()} recording {recording.pk}"
        due = f" Due {day(review.due_on)}." if review.due_on else ""
        detail = f"{what}, {duration(recording.duration_s)}.{due}"
        return str(recording.session), detail, assignment.get_absolute_url()

    soonest = (F("review__due_on").asc(nulls_last=True), "pk")
    to_do = queue.filter(status=AssignmentStatus.OPEN).order_by(*soonest)
    return _group("In your queue", "Open", to_do, describe)


def _failed_runs(runs: QuerySet[Run]) -> Group:
    later = Run.objects.filter(
        recording=OuterRef("recording"), kind=OuterRef("kind"), pk__gt=OuterRef("pk")
    )
    failed = runs.filter(
        ~Exists(later), job__status=JobStatus.FAILED, recording__set_aside_reason=""
    )
    return _group(
        "Runs that failed",
        "Open run",
        failed.select_related("job").order_by("pk"),
        lambda run: (str(run.recording.session), run.job.error, run.get_absolute_url()),
    )


def _unfinished(uploads: QuerySet[Upload]) -> Group:
    being_read = Q(
        status=UploadStatus.READING, job__status__in=[JobStatus.QUEUED, JobStatus.RUNNING]
    )
    return _group(
        "Uploads that are not in yet",
        "Open",
        rare(uploads, ~Q(status=UploadStatus.IMPORTED)).exclude(being_read).order_by("pk"),
        lambda upload: (
            str(upload.session),
            f"Upload {upload.pk}: {upload.get_status_display().lower()}.",
            upload.get_absolute_url(),
        ),
    )


def _unconfirmed(recordings: QuerySet[Recording]) -> Group:
    return _group(
        "Recordings to confirm",
        "Confirm",
        rare(recordings, confirmed_at=None, set_aside_reason="").order_by("pk"),
        lambda recording: (
            str(recording.session),
            f"Recording {recording.pk} is not scored until its channels are confirmed.",
            reverse("imports:confirm", args=[recording.pk]),
        ),
    )


def _without_lights_out(trials: QuerySet[Trial]) -> Group:
    counted = trials.filter(is_set_aside=False, session__is_cancelled=False)
    return _group(
        "Lights-out to enter or check",
        "Open trial",
        rare(counted, Q(lights_out_s=None) | Q(needs_recheck=True)).order_by("pk"),
        lambda trial: (
            str(trial.session),
            f"The rate or start of trial {trial.number} has changed."
            if trial.needs_recheck
            else f"Trial {trial.number} counts from the start of its recording.",
            reverse("mwt:trial_edit", args=[trial.pk]),
        ),
    )


def _due(sessions: QuerySet[Session], studies: QuerySet[Study]) -> Group:
    by_now = Q(pk=None)
    for study in studies:
        by_now |= Q(subject__study=study, date__lte=study.today())
    recorded = Recording.objects.filter(session=OuterRef("pk"), set_aside_reason="")
    read = CuffReading.objects.filter(session=OuterRef("pk"), excluded_reason="")
    streaming = Stream.objects.filter(placement__session=OuterRef("pk"), recording=None)
    sessions = sessions.exclude(Exists(streaming.exclude(status=Stream.Status.CLOSED)))
    return _group(
        "Sessions due, with no recording",
        "Upload",
        rare(sessions, ~Exists(recorded), ~Exists(read), is_cancelled=False)
        .filter(by_now)
        .order_by("date", "pk"),
        lambda session: (
            str(session),
            "Today."
            if session.date == session.owning_study.today()
            else f"Due {day(session.date)}.",
            session.get_absolute_url()
            if session.protocol in WITH_READINGS
            else reverse("imports:upload", args=[session.pk]),
        ),
    )
