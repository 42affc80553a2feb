from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from signal_engine.core.errors import InputError
from webapp.jobs import execution, services
from webapp.jobs.execution import execute, shutting_down
from webapp.jobs.models import Job
from webapp.jobs.sweep import MOST_WORKERS_LOST, sweep
from webapp.studies.models import Subject

LONG_AGO = timezone.now() - timedelta(hours=1)


@pytest.fixture
def job(lab):
    return services.job_enqueue(
        study=lab.study, kind="analysis_run", title="Work", user=lab.users["admin"]
    )


@pytest.fixture
def run_with(job, lab, monkeypatch):
    """Execute the job with `work` as its slow part; its result is a new subject."""
    monkeypatch.setattr(execution, "PROGRESS_INTERVAL_S", 0)

    def run(work=lambda progress: None):
        def handler(_job, progress):
            work(progress)
            return lambda: Subject(study=lab.study).store(code=f"RESULT-{results()}")

        monkeypatch.setattr(execution, "import_string", lambda _path: handler)
        execute(job.pk)
        job.refresh_from_db()

    yield run
    shutting_down.clear()


def results():
    return Subject.objects.filter(code__startswith="RESULT").count()


def test_job_goes_from_queued_through_running_to_done(job, run_with, coordinator):
    def shown():
        return coordinator.get(reverse("jobs:status", args=[job.pk]))

    def work(progress):
        progress(0.4)
        pages.append(shown().text)

    pages = [shown().text]
    run_with(work)

    assert "Queued" in pages[0]
    assert "Running" in pages[1]
    assert "40 %" in pages[1]
    assert (job.status, job.progress, results()) == ("done", 1, 1)
    assert shown()["HX-Refresh"] == "true"


def test_repeated_delivery_does_nothing(job, run_with):
    run_with(lambda _progress: execute(job.pk))
    run_with()
    assert results() == 1


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (InputError("The EEG is too slow."), "The EEG is too slow."),
        (OSError(28, "No space left on device"), "No space left on device"),
        (MemoryError(), "out of memory"),
        (KeyError("internal detail"), "unexpected error stopped it (KeyError)"),
    ],
)
def test_failure_has_a_reason_and_can_be_retried(job, run_with, error, reason):
    def fail(_progress):
        raise error

    run_with(fail)
    assert (job.status, results()) == ("failed", 0)
    assert reason in job.error

    services.job_retry(job)
    run_with()
    assert (job.status, job.error, results()) == ("done", "", 1)


def test_cancelled_job_never_starts(job, run_with):
    services.job_cancel(job)
    run_with()
    assert (job.status, results()) == ("cancelled", 0)


def test_cancelling_stops_running_work_at_its_next_step(job, run_with):
    steps = []

    def work(progress):
        services.job_cancel(job)
        progress(0.5)
        steps.append("went on")

    run_with(work)
    assert (job.status, results(), steps) == ("cancelled", 0, [])


def test_worker_that_lost_its_job_saves_nothing(job, run_with):
    def work(_progress):
        services.job_retry(services.job_cancel(job))
        run_with()

    run_with(work)
    assert (job.status, results()) == ("done", 1)


def test_stopping_the_worker_hands_the_job_back(job, run_with):
    def work(progress):
        shutting_down.set()
        progress(0.5)

    run_with(work)
    assert (job.status, job.workers_lost, results()) == ("queued", 0, 0)


def test_finished_job_can_be_neither_cancelled_nor_retried(job, run_with):
    run_with()
    for service in (services.job_cancel, services.job_retry):
        with pytest.raises(ValidationError, match="done"):
            service(job)


def test_job_of_a_dead_worker_is_requeued_but_not_for_ever(job):
    statuses = []
    for _ in range(MOST_WORKERS_LOST):
        job.store(status="running", heartbeat_at=LONG_AGO)
        sweep()
        statuses.append(Job.objects.get().status)

    assert statuses == ["queued", "queued", "failed"]
    assert "died or lost the database 3 times" in Job.objects.get().error


def test_sweep_leaves_a_live_job_alone(job):
    job.store(status="running", heartbeat_at=timezone.now())
    sweep()
    assert Job.objects.get().status == "running"


def test_wake_up_that_the_broker_refused_is_sent_again(
    job, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []

    def send_task(_name, args, queue):
        sent.append(args)
        if len(sent) == 1:
            raise ConnectionError

    monkeypatch.setattr(services.app, "send_task", send_task)
    with django_capture_on_commit_callbacks(execute=True):
        services.wake_worker(job)
        sweep()
        Job.objects.update(woken_at=LONG_AGO)
        sweep()

    assert sent == [[job.pk], [job.pk]]


def test_buttons_return_only_to_our_own_pages(job, coordinator):
    cancel = coordinator.post(
        reverse("jobs:cancel", args=[job.pk]), {"next": "//elsewhere.invalid/"}
    )
    retry = coordinator.post(reverse("jobs:retry", args=[job.pk]), {"next": "/studies/"})
    assert (cancel.url, retry.url) == ("/", "/studies/")
