import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.browser.steps import click, resume, wcag_violations

SESSION = 5  # a visit that the demo has only planned


def test_the_clock_survives_a_reload_and_a_tablet_that_is_set_wrong(page, demo):
    api = demo.api("coordinator", demo.passwords["coordinator"])
    page.set_viewport_size({"width": 768, "height": 1024})
    page.add_init_script(
        """const skewMs = 3 * 3600e3, { now } = Date, { timeOrigin } = performance;
        Date.now = () => now() + skewMs;
        Object.defineProperty(performance, "timeOrigin", { value: timeOrigin + skewMs });"""
    )
    resume(page, demo, "coordinator")
    page.goto(f"{demo.url}/mwt/sessions/{SESSION}/bedside/")
    with page.expect_response("**/bedside/log/"):
        page.get_by_label("The toilet was offered").check()
    page.reload()
    expect(page.get_by_label("The toilet was offered")).to_be_checked()
    click(page, "Blink")
    expect(page.get_by_role("button", name=re.compile(r"Blink.*✓"))).to_be_visible()
    page.context.set_offline(True)
    click(page, "Lights out")
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"Not logged.*It was \d\d:"))
    page.context.set_offline(False)
    click(page, "Lights out")
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^0:\d\d$"))

    (logged,) = api.rows(f"mwt/log/?session={SESSION}")
    earlier = datetime.now(UTC) - timedelta(minutes=41)
    api.send("PATCH", f"mwt/log/{logged['id']}/", lights_out_at=earlier.isoformat())
    page.reload()

    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^41:\d\d$"))
    expect(page.get_by_role("alert")).to_have_text("40 min are up. Turn the lights on.")
    assert wcag_violations(page) == []
    click(page, "Time is up")
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^1:1[89]:\d\d$"))
    expect(page.locator("#deviations")).to_contain_text("recording, room, position, stimulants")
