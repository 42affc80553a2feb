"""The real processes: started, stopped and killed."""

import json
import socket
import stat
from urllib.error import HTTPError

import psutil
import pytest

from tests.site import auricle, fresh_site, new_session, wait_for


def living(processes):
    return [
        each for each in processes if each.is_running() and each.status() != psutil.STATUS_ZOMBIE
    ]


def start_scoring(api, edf):
    recording = api.upload(new_session(api), edf)["id"]
    api.send("POST", f"recordings/{recording}/confirm/")
    wait_for(lambda: run_job(api)["progress"] > 0, "the run to be under way")


def run_job(api):
    (run,) = api.rows("runs/")
    return run["job"]


def reasons(api):
    return [
        entry["reason"]
        for entry in api.rows("audit-entries/?object_type=jobs.job")
        if entry["reason"]
    ]


@pytest.fixture(scope="module")
def one_site(tmp_path_factory):
    """For the next three tests, in their order: the last of them kills it."""
    with fresh_site(tmp_path_factory.mktemp("site")) as running:
        yield running


def test_fresh_install_is_safe_by_default(one_site):
    assert one_site.url.startswith("http://127.0.0.1:")
    assert json.load(one_site.open("/healthz")) == {"status": "ok"}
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


def test_killed_worker_is_replaced_and_its_run_ends_once(site, long_edf):
    api = site.set_up()
    start_scoring(api, long_edf)

    site.child("worker").kill()

    wait_for(lambda: run_job(api)["status"] == "done", "the run to finish")
    assert reasons(api) == ["Its worker stopped answering."]
    assert len(api.rows("audit-entries/?object_type=analysis.annotationset")) == 1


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
