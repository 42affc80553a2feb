"""Web servers and workers that share no disk, while each thing that they do share is killed."""

import hashlib
import subprocess

import pytest
from celery import Celery

from signal_engine.core.errors import InputError
from tests.faults import steps
from tests.faults.services import S3, Postgres, Rabbit, Redis, kill_tree
from tests.monitoring import pros_file
from tests.recordings import trial_file
from tests.site import PASSWORD, PROGRAM, Site, auricle, environment, new_session, wait_for
from webapp.common.api_client import ApiClient


class Cluster:
    def __init__(self, folder, broker_kind, kept):
        self.folder, self._kept, self.workers = folder, kept, []
        servers = [kept(each()).start() for each in (Postgres, broker_kind, S3)]
        self.database, self.broker, _ = (each.ready() for each in servers)
        urls = (f"AURICLE_{each}_URL" for each in ("DATABASE", "BROKER", "STORAGE"))
        self.settings = {x: y.url for x, y in zip(urls, servers, strict=True)} | {
            "AURICLE_WORKER_LOST_S": "9"
        }
        kept(self)

    def web(self, name):
        (self.folder / name).mkdir()
        self._kept(site := Site(self.folder / name, "web", **self.settings))
        return site.start()

    def worker(self, *options):
        home = self.folder / f"worker{len(self.workers)}"
        self.workers.append(
            subprocess.Popen([PROGRAM, "worker", *options], env=environment(home, **self.settings))
        )
        return self.workers[-1]

    def close(self):
        for each in self.workers:
            kill_tree(each)


def test_on_redis_nothing_is_lost_whatever_is_killed(tmp_path, kept, long_edf):
    cluster = Cluster(tmp_path, Redis, kept)
    doomed_worker = cluster.worker()  # it has to wait for the migrations
    first, second = cluster.web("first"), cluster.web("second")
    session = new_session(doomed := first.set_up())
    api = ApiClient(second.url, doomed.token)
    second.cookies = first.cookies
    assert "Your account" in second.open("/accounts/me/").read().decode()

    content = trial_file(tmp_path / "a.edf").read_bytes()
    upload = steps.begin_upload(doomed, session, content)
    steps.send_chunk(doomed, upload, content, 1000)
    with steps.half_a_chunk(doomed, upload, content):
        first.kill()
    recording = steps.send_chunk(api, upload, content)["recording"]
    assert (
        api.send("GET", f"recordings/{recording}/")["sha256"] == hashlib.sha256(content).hexdigest()
    )

    steps.start_scoring(api, long_edf, session)
    kill_tree(doomed_worker)
    cluster.worker("--queue", "batch")
    wait_for(
        lambda: steps.reasons(api) and steps.run_job(api, 2)["progress"] > 0,
        "another worker to take over",
    )

    api.send("PATCH", "subjects/1/", notes="Accepted just before")
    cluster.database.kill()
    assert steps.answer(second, "/readyz")[1]["database"] == "failing"
    with pytest.raises(InputError, match=r"503.*Try again"):
        api.rows("subjects/")
    cluster.database.start().ready()
    assert api.rows("subjects/")[0]["notes"] == "Accepted just before"

    survives_the_broker(cluster, second, api, recording)
    assert api.send("GET", "recordings/2/traces/?onset_s=0&duration_s=5")[0]["pieces"]
    assert auricle("verify", home=tmp_path / "elsewhere", **cluster.settings).returncode == 0


def survives_the_broker(cluster, site, api, recording):
    cluster.broker.kill()
    api.send("POST", f"recordings/{recording}/confirm/")
    assert steps.answer(site, "/readyz") == (
        503,
        {"database": "ok", "broker": "failing", "storage": "ok"},
    )
    cluster.broker.start().ready()
    job = steps.run_job(api, recording)["id"]
    with Celery(broker=cluster.broker.url, fixups=[], set_as_current=False) as sender:
        for _ in range(2):
            sender.send_task("auricle.execute_job", [job], queue="batch")
    steps.assert_each_run_ended_once(api)


def test_a_running_sqlite_site_moves_to_postgres_rabbitmq_and_s3_and_back(site, tmp_path, kept):
    api = site.set_up()
    session = new_session(api)
    steps.start_scoring(api, trial_file(tmp_path / "a.edf"), session)
    steps.assert_each_run_ended_once(api)
    content = pros_file(tmp_path / "b.pros").read_bytes()
    steps.send_chunk(api, upload := steps.begin_upload(api, session, content), content, 500)
    paths = [
        f"mwt/sessions/{session}/",
        "runs/1/events/",
        "recordings/1/",
        "audit-entries/?page_size=1000",
    ]
    before = [api.send("GET", each) for each in paths]
    backup = tmp_path / "one.zip"
    assert auricle("backup", backup, home=site.home, **site.settings).returncode == 0
    site.kill()

    cluster = Cluster(tmp_path, Rabbit, kept)
    restored = auricle("restore", backup, home=tmp_path / "mover", **cluster.settings)
    assert (restored.returncode, restored.stderr) == (0, "")
    cluster.worker("--queue", "batch")
    api = (web := cluster.web("web")).api("lead", PASSWORD)

    assert [api.send("GET", each) for each in paths] == before
    survives_the_broker(cluster, web, api, steps.send_chunk(api, upload, content)["recording"])
    assert api.send("GET", "recordings/2/traces/?onset_s=0&duration_s=150")[0]["pieces"]
    assert (
        "not empty"
        in auricle("restore", backup, home=tmp_path / "mover", **cluster.settings).stderr
    )
    assert auricle("backup", backup, home=tmp_path / "mover", **cluster.settings).returncode == 0
    whole, empty = backup.read_bytes(), tmp_path / "back"
    backup.write_bytes(whole[:5000] + bytes(50) + whole[5050:])
    assert "damaged" in auricle("restore", backup, home=empty).stderr
    backup.write_bytes(whole)
    assert "2 originals" in auricle("restore", backup, home=empty).stdout
