"""The real processes: started, stopped and killed."""

import json
import socket
import stat
from urllib.error import HTTPError

import psutil
import pytest

from tests.faults.steps import assert_each_run_ended_once, reasons, run_job, start_scoring
from tests.site import auricle, fresh_site, wait_for


def living(processes):
    return [
        each for each in processes if each.is_running() and each.status() != psutil.STATUS_ZOMBIE
    ]


@pytest.fixture(scope="module")
def one_site(tmp_path_factory):
    """For the next three tests, in their order: the last of them kills it."""
    with fresh_site(tmp_path_factory.mktemp("site")) as running:
        yield running


def test_fresh_install_is_safe_by_default(one_site):
    assert one_site.url.startswith("http://127.0.0.1:")
    assert json.load(one_site.open("/healthz")) == {"status": "ok"}
    assert json.load(one_site.open("/readyz")) == dict.fromkeys(
        ("database", "broker", "storage"), "ok"
    )
    assert (
        b'auricle_request_seconds_count{app="site",status="200"}'
        in one_site.open("/metrics").read()
    )
    assert one_site.open("/static/css/base.css").status == 200
    with pytest.raises(HTTPError) as missing:
        one_site.open("/no-such-page/")
    assert "DEBUG" not in missing.value.read().decode()
    assert missing.value.headers["Server"] == "gunicorn"
    assert "password" not in one_site.output
    assert len((one_site.home / "secret-key").read_text()) > 50
    for path in (one_site.home, one_site.home / "secret-key"):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0


def test_forgotten_password_gets_a_link_from_the_command_line(one_site):
    one_site.set_up()
    printed = auricle("password-link", "lead", home=one_site.home, **one_site.settings).stdout
    assert "sign in as lead" in one_site.open(printed.split()[-1]).read().decode()


def test_killed_supervisor_leaves_no_orphans(one_site):
    children = one_site.children()
    assert len(children) >= 3
    one_site.process.kill()
    wait_for(lambda: not living(children), "the children to exit")


def test_ctrl_c_during_a_run_stops_everything_and_the_next_start_finishes_it(site, long_edf):
    start_scoring(site.set_up(), long_edf)
    children = site.children()

    assert site.stop() == 0
    assert living(children) == []
    assert "Traceback" not in site.output

    api = site.start().api("lead", "seven green lanterns")
    assert "set-up" not in site.output
    wait_for(lambda: run_job(api)["status"] == "done", "the run to finish")
    assert reasons(api) == ["The worker was stopped."]


def test_a_job_that_keeps_killing_its_worker_fails_and_the_next_one_runs(
    tmp_path, empty_database, long_edf
):
    with fresh_site(tmp_path, empty_database, AURICLE_WORKER_LOST_S="6") as site:
        api = site.set_up()
        start_scoring(api, long_edf)

        for count in range(3):
            wait_for(
                lambda n=count: (len(reasons(api)), run_job(api)["status"]) == (n, "running"),
                "a try",
            )
            site.child("batch").kill()

        wait_for(lambda: run_job(api)["status"] == "failed", "it to be given up")
        assert "3 times" in run_job(api)["error"]
        api.send("POST", f"jobs/{run_job(api)['id']}/retry/")
        assert_each_run_ended_once(api)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("AURICLE_DATABASE_URL", "postgresql://u:hunter2@127.0.0.1:{port}/d"),
        ("AURICLE_BROKER_URL", "amqp://u:hunter2@127.0.0.1:{port}"),
        ("AURICLE_STORAGE_URL", "s3://u:hunter2@b?endpoint=http://127.0.0.1:{port}"),
        ("AURICLE_STORAGE_URL", "ftp://u:hunter2@b"),
    ],
)
def test_a_wrong_setting_is_named_and_its_password_is_not(tmp_path, name, value):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        refused = auricle(
            "worker", home=tmp_path, **{name: value.format(port=deaf.getsockname()[1])}
        )
    assert (refused.returncode, name in refused.stderr) == (2, True)
    assert "hunter2" not in refused.stderr
    assert "Traceback" not in refused.stderr


def test_taken_port_is_a_plain_refusal(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = auricle("serve", "--port", taken.getsockname()[1], home=tmp_path)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "already in use" in refused.stderr


def test_data_folder_of_a_newer_release_is_left_alone(tmp_path):
    (tmp_path / "format-version").write_text("99\n")
    refused = auricle("serve", "--port", 0, home=tmp_path)
    assert refused.returncode == 2
    assert "format version 99" in refused.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["format-version"]


def test_demo_goes_through_the_worker_in_a_home_of_its_own_and_only_once(demo):
    def counts(api):
        names = ("recordings", "runs", "reviews", "trainings", "annotation-sets")
        # Not in the fifth, whose devices make a recording at each start.
        return {x: sum(len(api.rows(f"{x}/?study={y}")) for y in range(1, 5)) for x in names}

    passwords = demo.passwords
    api = demo.api("monitor", passwords["monitor"])
    before = counts(api)

    assert set(passwords) == {"coordinator", "scorer", "scorer2", "clinician", "admin", "monitor"}
    assert len(set(passwords.values())) == 6
    assert [study["is_simulated"] for study in api.rows("studies/")] == [True] * 5
    assert api.send("GET", "mwt/sessions/2/")["trials_in_mean"] == 4
    assert [path.name for path in demo.home.iterdir()] == ["demo"]
    assert min(before.values()) > 0

    demo.stop()
    (demo.home / "demo/demo-study-uploaded").unlink()  # as if the first start was cut short
    assert counts(demo.start().api("monitor", passwords["monitor"])) == before
