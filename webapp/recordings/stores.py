"""Each original's signal store, built when it is first needed and again if it goes missing."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.core.exceptions import PermissionDenied

from device_bridge import read_recording
from device_bridge.formats.pros.reader import Recoverer, method_in
from device_bridge.questions import Answers
from device_bridge.store import STORE_FORMAT_VERSION, SignalStore, build_store
from device_bridge.store.faults import fault_shares
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress, part_of
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.jobs.models import Job, JobStatus
from webapp.jobs.services import job_requeue
from webapp.recordings.models import ERASED, Recording
from webapp.recordings.originals import intact_original
from webapp.recordings.store_sharing import has_store, remove_folders, share_batches, share_store

_open = lru_cache(maxsize=32)(SignalStore)


def store_folder(sha256: str, answers: Answers) -> Path:
    """The same file read with other answers has other samples or times, so another store."""
    name = sha256
    if answers:
        name += "-" + hashlib.sha256(json.dumps(answers, sort_keys=True).encode()).hexdigest()[:16]
    stores: Path = settings.HOME.stores
    return stores / f"v{STORE_FORMAT_VERSION}" / name


def ensure_store(recording: Recording, progress: Progress, time_scale: float = 1) -> SignalStore:
    """For workers: building can take minutes."""
    if recording.session.subject.is_erased:
        raise InputError(ERASED)
    folder = store_folder(recording.sha256, recording.answers)
    if not has_store(folder):
        original = intact_original(recording.sha256)
        if recording.recovered:
            with shared_recoverer(recording, original) as recoverer:
                build_store(recoverer.recording(), folder, progress)
        else:
            content = read_recording(original, recording.answers, part_of(progress, 0, 0.3))
            build_store(content, folder, part_of(progress, 0.3, 1))
        share_store(folder)
    return _open(folder, time_scale)


@contextmanager
def shared_recoverer(recording: Recording, original: Path) -> Iterator[Recoverer]:
    """Workers leave their batches in one folder, which goes once the store is built."""
    store = store_folder(recording.sha256, recording.answers)
    (batches := store.with_name(f".recovering-{store.name}")).mkdir(parents=True, exist_ok=True)
    try:
        share_batches(batches)
        yield Recoverer(original, method_in(recording.answers), batches)
    finally:
        if store.is_dir():
            remove_folders(batches)
        else:
            share_batches(batches)


def remove_stores(sha256: str) -> None:
    """However the file was read."""
    for stem in (store := store_folder(sha256, {}), store.with_name(f".recovering-{sha256}")):
        remove_folders(stem)


def ready_store(recording: Recording) -> SignalStore | None:
    """For requests: the store if it is there. If it has been deleted, a worker is asked for it."""
    folder = store_folder(recording.sha256, recording.answers)
    if recording.set_aside_reason and recording.session.subject.is_erased:
        raise PermissionDenied(ERASED)
    if has_store(folder):
        return _open(folder, recording.time_scale)
    with write_transaction(), because("The signal store was missing."):
        job = recording.preparation
        job.refresh_from_db()
        if job.status == JobStatus.DONE:
            job_requeue(job, workers_lost=0)
    return None


def prepare_recording(job: Job, progress: Progress) -> None:
    store = ensure_store(job.prepared_recording, progress)
    fault_shares(store)  # spares the first viewer a wait
    share_store(store.folder)  # if it was built while its file was read
