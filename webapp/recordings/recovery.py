"""Recovering a `.pros` file, in parts that any worker can take.

The parts only leave batches for the job that builds the store, and that job recovers whatever it
does not find. So a part that fails, comes late or runs twice changes nothing but the time taken.
"""

from dataclasses import astuple, replace
from math import ceil

from django.core.exceptions import ValidationError

from device_bridge.questions import RECOVERY
from signal_engine.core import recording as engine
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress
from signal_engine.patterns.windows import window_count
from signal_engine.recovery.recovering import Method
from webapp.accounts.models import User
from webapp.audit.trail import write_transaction
from webapp.jobs.models import Job, JobStatus
from webapp.jobs.services import job_enqueue
from webapp.recordings.models import Channel, Recording, Recovery, RecoveryPart
from webapp.recordings.originals import intact_original
from webapp.recordings.store_sharing import has_store
from webapp.recordings.stores import shared_recoverer, store_folder
from webapp.studies.models import Study

# Each is some seconds of work: enough to be worth a worker's set-up.
WINDOWS_A_PART = {Method.PRIOR: 15_000, Method.BSBL: 100}
_MOST_PARTS = 32
_OF_THE_FILE = (
    "file_name", "sha256", "size_bytes", "format", "duration_s", "gaps", "warnings",
    "start_date", "start_time", "stated_start", "time_scale",
)  # fmt: skip


def preparation_enqueue(
    study: Study, user: User, recovery: engine.Recovery | None
) -> tuple[Job, list[Job]]:
    """The job that builds a recording's store, and before it any parts of its recovery."""
    count = _part_count(recovery) if recovery else 1
    titles = (f"Recovering part {at + 1} of {count}" for at in range(count if count > 1 else 0))
    parts = [job_enqueue(study=study, kind="recovery_part", title=x, user=user) for x in titles]
    title = "Recovering a compressed recording" if recovery else "Preparing a recording's traces"
    return job_enqueue(study=study, kind="prepare_recording", title=title, user=user), parts


def _part_count(recovery: engine.Recovery) -> int:
    windows = sum(window_count(each.duration_s) for each in recovery.stretches if each.factor)
    return min(ceil(windows / WINDOWS_A_PART[Method(recovery.method)]), _MOST_PARTS)


def recovery_keep(recording: Recording, recovery: engine.Recovery, parts: list[Job]) -> None:
    kept = Recovery(recording=recording).store(
        method=recovery.method,
        profile=recovery.profile,
        stretches=[list(astuple(each)) for each in recovery.stretches],
    )
    RecoveryPart.objects.bulk_create(
        RecoveryPart(recovery=kept, job=job, number=number) for number, job in enumerate(parts)
    )


def recover_part(job: Job, progress: Progress) -> None:
    recovery = job.recovery_part.recovery
    recording = recovery.recording
    store = store_folder(recording.sha256, recording.answers)
    is_cancelled = Job.objects.filter(pk=recording.preparation_id, status=JobStatus.CANCELLED)

    def watch(share: float) -> None:
        progress(share)
        if is_cancelled.exists():
            raise InputError("The recovery was cancelled.")

    if not has_store(store):
        with shared_recoverer(recording, intact_original(recording.sha256)) as recoverer:
            recoverer.recover_part(job.recovery_part.number, recovery.parts.count(), watch)


@write_transaction()
def recording_recover_again(recording: Recording, *, method: str, user: User) -> Recording:
    """By another method, as a new recording beside the first. It is yet to be confirmed."""
    if (first := recording.recovered) is None:
        raise ValidationError("Only a recording from a .pros file can be recovered.")
    same = recording.session.recordings.filter(sha256=recording.sha256, recovery__method=method)
    if twin := same.first():
        raise ValidationError(f"Recording {twin.pk} is this file recovered by that method.")
    recovery = replace(first.to_engine(as_in_file=True), method=method)
    job, parts = preparation_enqueue(recording.owning_study, user, recovery)
    again = Recording(session=recording.session, uploaded_by=recording.uploaded_by, preparation=job)
    again.store(
        **{name: getattr(recording, name) for name in _OF_THE_FILE},
        answers={} if method == Method.PRIOR else {RECOVERY: method},
    )
    channels = list(recording.channels.all())
    for channel in channels:
        channel.pk, channel.recording = None, again
    Channel.objects.bulk_create(channels)
    recovery_keep(again, recovery, parts)
    return again
