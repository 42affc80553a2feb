import hashlib
import os
import re
import signal
from contextlib import suppress
from datetime import datetime
from itertools import count

import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    PASSWORD,
    click,
    fill,
    pixels_of,
    settled_viewer,
    sign_in,
    upload,
)
from tests.recordings import long_file, noise_file, scoring_file, trial_file
from tests.site import fresh_site, new_session, wait_for

_NUMBERS = count(1)


@pytest.fixture(scope="module")
def site(chromium, tmp_path_factory, empty_database):
    with fresh_site(tmp_path_factory.mktemp("uploads"), empty_database) as running:
        running.lead = running.set_up()
        yield running


@pytest.fixture
def api(page, site):
    """A coordinator in a study of their own, with the page at a new session's upload form."""
    name = f"coordinator{next(_NUMBERS)}"
    session = new_session(site.lead, code=name)
    study = site.lead.rows("studies/")[-1]["id"]
    added = site.lead.send("POST", "memberships/", study=study, username=name, role="coordinator")
    site.choose_password(added["password_path"], PASSWORD)
    sign_in(page, site, name)
    page.goto(f"{site.url}/sessions/{session}/upload/")
    return site.api(name, PASSWORD)


def test_file_that_is_not_a_recording_gets_a_message_and_leaves_nothing(page, site, api, tmp_path):
    letter = tmp_path / "letter.edf"
    letter.write_text("Dear colleague, the recording follows by post.\n" * 1000)

    folders = [site.home / name for name in ("originals", "stores", "incoming", "uploads")]
    before = [list(folder.rglob("*")) for folder in folders]

    upload(page, letter)

    expect(page.get_by_role("alert")).to_contain_text("This is not a recording")
    assert api.rows("recordings/") == api.rows("jobs/") == api.rows("uploads/") == []
    assert [list(folder.rglob("*")) for folder in folders] == before

    upload(page, trial_file(tmp_path / "trial.edf"))
    click(page, "Check and confirm")
    expect(page.get_by_role("heading", name="Check and confirm")).to_be_visible()


def test_upload_survives_a_lost_connection_a_dead_server_and_a_closed_page(
    page, site, api, tmp_path
):
    edf = long_file(tmp_path / "night.edf", hours=20)
    chunk_bytes, let_through = 4 * 2**20, [0]

    def gate(route):
        offset = int(route.request.url.rpartition("=")[2])
        return route.continue_() if offset in let_through else route.abort()

    def received_bytes():
        with suppress(OSError):
            return api.rows("uploads/")[0]["received_bytes"]

    def let_arrive(number):
        let_through.append(number * chunk_bytes)
        # Playwright runs the gate only while it is being called, hence the title.
        wait_for(lambda: page.title() and received_bytes() == (number + 1) * chunk_bytes, "a chunk")

    page.route(re.compile("offset="), gate)
    upload(page, edf)
    expect(page.get_by_text("connection to the server was lost")).to_be_visible()
    let_arrive(1)

    os.killpg(site.child("web").pid, signal.SIGKILL)
    let_arrive(2)

    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    let_through[:] = [3 * chunk_bytes]  # the last, so starting afresh would get nowhere
    upload(page, edf)

    expect(page.get_by_role("heading", name="Check and confirm")).to_be_visible()
    assert [each["sha256"] for each in api.rows("recordings/")] == [
        hashlib.sha256(edf.read_bytes()).hexdigest()
    ]


def test_many_files_at_once_each_get_their_own_outcome(page, api, tmp_path):
    late, early = (
        trial_file(tmp_path / f"{hour}.edf", start=datetime(2026, 3, 2, hour)) for hour in (11, 9)
    )
    (letter := tmp_path / "letter.pdf").write_bytes(b"%PDF-1.7")
    scoring = scoring_file(tmp_path / "scoring.edf", (0, 240, "Sleep stage W"))

    upload(page, early, letter, late, early, scoring)

    rows = page.locator("#transfers li")
    expect(rows).to_contain_text(
        ["Uploaded.", "a PDF document", "Uploaded.", "Already uploaded", "leaves something open"]
    )
    click(page, "Answer")
    page.get_by_label("from 09:00:00").check()
    click(page, "Read the file")
    expect(page.locator("tbody")).to_contain_text("Sleep stage W")
    click(page, "View on the traces")
    settled_viewer(page)
    assert pixels_of(page, "overview", "sleep") > 500


def test_csv_is_asked_its_rate_corrected_and_remembered(page, api, tmp_path):
    def csv(name, rows):
        (tmp_path / name).write_text(
            "A,B,C\n" + "".join(f"{i * 7 % 50},{i % 31},{i % 7}\n" for i in range(rows))
        )
        return tmp_path / name

    upload_page = page.url
    upload(page, csv("first.csv", 3000))
    fill(page, answer="100")
    click(page, "Read the file")
    page.get_by_label("Role of A").select_option("EEG")
    page.get_by_label("Unit of A").fill("µV")
    click(page, "Role")
    click(page, "Unit")
    click(page, "Confirm and score")
    wait_for(lambda: api.rows("runs/"), "the run")

    page.goto(upload_page)
    upload(page, csv("second.csv", 4000))

    expect(page.get_by_label("Sampling rate")).to_have_value("100")
    expect(page.get_by_label("Role of C")).to_have_value("eeg")
    expect(page.get_by_label("Unit of C")).to_have_value("µV")


def test_running_run_shows_progress_and_can_be_cancelled_and_retried(page, api, long_edf):
    upload(page, long_edf)
    click(page, "Confirm and score")
    trials = page.locator("#trials")
    expect(trials.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"0\.\d*[1-9]"))

    click(page, "Cancel")
    expect(trials).to_contain_text("Cancelled")
    click(page, "Retry")

    expect(trials).to_contain_text("Stayed awake")
    assert [run["job"]["status"] for run in api.rows("runs/")] == ["done"]


def test_failed_run_gives_its_reason(page, api, tmp_path):
    upload(page, noise_file(tmp_path / "slow.edf", rate_hz=20))
    click(page, "Confirm and score")

    expect(page.locator("#trials")).to_contain_text(re.compile(r"Failed.*50 Hz", re.DOTALL))
    expect(page.get_by_role("button", name="Retry")).to_be_visible()
