import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click, sign_in, upload
from tests.recordings import noise_file, trial_file
from tests.site import new_session


@pytest.fixture
def api(page, site):
    """Leaves the page at a new session's upload form."""
    api = site.set_up()
    session = new_session(api)
    sign_in(page, site, "lead")
    page.goto(f"{site.url}/sessions/{session}/upload/")
    return api


def test_file_that_is_not_a_recording_gets_a_message_and_leaves_nothing(page, site, api, tmp_path):
    letter = tmp_path / "letter.edf"
    letter.write_text("Dear colleague, the recording follows by post.\n" * 1000)

    upload(page, letter)

    expect(page.get_by_role("alert")).to_contain_text("This is not a recording")
    assert api.rows("recordings/") == api.rows("jobs/") == api.rows("mwt/trials/") == []
    for folder in ("originals", "stores", "incoming"):
        assert list((site.home / folder).iterdir()) == []

    upload(page, trial_file(tmp_path / "trial.edf"))
    expect(page.get_by_role("heading", name="Confirm channel roles")).to_be_visible()


def test_dropped_connection_says_so_and_can_be_tried_again(page, api, tmp_path):
    page.context.set_offline(True)
    upload(page, trial_file(tmp_path / "trial.edf"))
    expect(page.get_by_role("alert")).to_contain_text("connection to the server was lost")

    page.context.set_offline(False)
    click(page, "Upload")
    expect(page.get_by_role("heading", name="Confirm channel roles")).to_be_visible()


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
