"""The demo's blood-pressure study: the bedside, and moving a point on the envelope."""

from playwright.sync_api import expect

from tests.browser.steps import click, resume


def test_a_questioned_reading_is_confirmed_and_its_alert_acknowledged(page, demo):
    resume(page, demo, "coordinator")
    page.goto(f"{demo.url}/studies/3/subjects/")
    for name in ("SIM-206", "New session"):
        click(page, name)
    page.get_by_label("Protocol").select_option("dialysis")
    for name in ("Add session", "Bedside"):
        click(page, name)
    page.get_by_label("Systolic").fill("66")
    page.get_by_label("Diastolic").fill("42")
    page.get_by_label("Cramps").check()
    save = page.get_by_role("button", name="Save reading")
    page.route("**/bedside/", lambda route: route.abort(), times=1)
    save.click()
    expect(page.get_by_role("alert")).to_contain_text("No answer from the server")
    save.click()
    page.get_by_label("I checked").check()
    save.click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    expect(page.get_by_label("Cramps")).to_be_checked()

    expect(page.get_by_role("timer")).to_contain_text("14:")
    expect(page.get_by_role("alert")).to_contain_text("66/42 mmHg: low systolic")
    click(page, "Acknowledge")
    page.get_by_label("What was done").fill("Doctor called")
    click(page, "Acknowledge")
    expect(page.get_by_role("heading", name="Reading 2 of 17")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_point_is_dragged_and_saved_with_its_reason(page, demo):
    resume(page, demo, "clinician")
    page.goto(f"{demo.url}/measurements/2/")
    systolic = page.get_by_label("Systolic", exact=True)
    before = float(systolic.input_value())
    line = page.locator("#envelope-chart .shapelayer path").first
    line.wait_for(state="attached")
    page.locator("#envelope-chart").scroll_into_view_if_needed()
    box = line.bounding_box()

    page.mouse.move(box["x"], box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] - 40, box["y"] + 100, steps=3)
    page.mouse.up()

    expect(page.get_by_label("Move the points")).to_be_checked()
    after = int(systolic.input_value())
    assert 4 < after - before < 12
    page.get_by_label("Reason").fill("Earlier rise")
    click(page, "Save decision")
    page.get_by_role("link", name="Previous measurement").click()
    expect(page.locator(".decisions")).to_contain_text(f"Points moved at {after}/")
