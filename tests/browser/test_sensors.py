"""The demo's sensor study: the guided calibration, and a cleaned copy in the viewer."""

from playwright.sync_api import expect

from tests.browser.steps import click, resume


def open_session(page, demo):
    resume(page, demo, "coordinator")
    page.goto(f"{demo.url}/studies/4/sessions/")
    page.get_by_role("link", name="Sensor study on").click()


def test_the_calibration_gives_its_cues_on_time(page, demo):
    open_session(page, demo)
    page.clock.install(time=0)
    click(page, "Eye calibration")
    page.clock.pause_at(1000)
    click(page, "Start")
    cue = page.get_by_role("status")

    for milliseconds, words in (
        (3900, "BlinkWait"),
        (200, "BlinkNow"),
        (14000, "Wink your left eyeNow"),
        (54000, "Done"),
    ):
        page.clock.run_for(milliseconds)
        expect(cue).to_contain_text(words)


def test_a_cleaned_copy_is_shown_under_its_original(page, demo):
    open_session(page, demo)
    page.get_by_role("link", name="Motion removal, run").click()
    expect(page.locator(".run-chart .scatterlayer .trace")).to_have_count(2)
    copy = page.get_by_role("definition").get_by_role("link").last.inner_text()

    click(page, "View traces")

    expect(page.locator("select[name=with] option:checked")).to_contain_text(copy)
