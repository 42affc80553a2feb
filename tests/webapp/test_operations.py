import logging
import os

from django.test import Client

from webapp.config.home import Home
from webapp.config.logs import DiscreetFormatter
from webapp.imports.tidying import tidy_cache
from webapp.jobs import tasks
from webapp.jobs.models import Job
from webapp.jobs.services import job_enqueue
from webapp.operations.checks import doubts


def test_an_error_is_logged_by_route_and_kind_but_quotes_nothing(lab, monkeypatch, caplog):
    def fail(request):
        raise ValueError(request.GET["q"])

    monkeypatch.setattr("webapp.common.listing.searched_for", fail)
    client = Client(raise_request_exception=False)
    client.force_login(lab.users["admin"])
    caplog.handler.setFormatter(DiscreetFormatter())

    with caplog.at_level(logging.INFO, "auricle.requests"):
        response = client.get(f"/studies/{lab.study.pk}/subjects/?q=Zebedee")

    assert (response.status_code, "has logged it" in response.text) == (500, True)
    assert caplog.text.count("500 on GET /studies/<int:pk>/subjects/") == 2
    assert ("ValueError" in caplog.text, "Zebedee" in caplog.text) == (True, False)


def test_a_public_site_shows_its_metrics_only_for_the_token(lab, client, settings):
    job_enqueue(study=lab.study, kind="training", title="T", user=lab.users["admin"])
    settings.PUBLIC_ORIGIN = "https://auricle.example.org"
    assert client.get("/metrics").status_code == 404
    settings.METRICS_TOKEN = "secret"
    assert client.get("/metrics", headers={"Authorization": "Bearer guess"}).status_code == 404

    text = client.get("/metrics", headers={"Authorization": "Bearer secret"}).text

    assert 'auricle_jobs{status="queued"} 1.0' in text
    assert 'auricle_queue_wait_seconds{queue="batch"} 0.0' in text
    assert "WAKE" not in text


def test_a_misspelt_setting_is_pointed_out(monkeypatch):
    monkeypatch.setenv("AURICLE_DATABSE_URL", "x")
    assert list(doubts()) == [
        "AURICLE_DATABSE_URL is no setting of Auricle's. Is AURICLE_DATABASE_URL meant?"
    ]


def test_a_worker_on_both_queues_does_waiting_work_before_a_training(lab, monkeypatch):
    jobs = [
        job_enqueue(study=lab.study, kind=x, title=x, user=lab.users["admin"])
        for x in ("training", "export")
    ]
    order = []
    monkeypatch.setattr(
        tasks, "execute", lambda pk: order.append(Job.objects.get(pk=pk).store(status="done").queue)
    )

    tasks.wake(jobs[0].pk)

    assert order == ["batch", "training"]


def test_only_a_caches_unused_copies_are_tidied_away(home, settings):
    (cache := Home(home.root, is_cache=True)).prepare()
    files = [home.originals / "aa/only", cache.originals / "aa/old", cache.originals / "aa/used"]
    for path in files:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    for path in files[:2]:
        os.utime(path, (0, 0))

    for settings.HOME in (home, cache):
        tidy_cache()

    assert [each.exists() for each in files] == [True, False, True]


def test_no_page_may_run_or_style_anything_inline(admin):
    policy = admin.get("/")["Content-Security-Policy"]
    assert ("default-src 'self'" in policy, "unsafe" in policy) == (True, False)
