"""The viewer, on the demo's recordings."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    drag,
    picture_of,
    pixels_of,
    point_on_traces,
    press,
    resume,
    settled_viewer,
    sign_in,
    wcag_violations,
)
from tests.site import wait_for


@pytest.fixture(autouse=True)
def _open(page, demo):
    resume(page, demo, "coordinator")
    page.goto(f"{demo.url}/recordings/1/viewer/")
    settled_viewer(page)


def test_keys_move_zoom_and_step_through_events(page):
    position, length = page.get_by_label("Start of the page"), page.get_by_label("Page length")
    for key, time in [
        ("ArrowRight", "0:30"),
        ("Shift+ArrowLeft", "0:29"),
        ("End", "29:30"),
        ("+", "29:35"),
    ]:
        press(page, key)
        expect(position).to_have_value(time)
    press(page, *"+++++")
    expect(length).to_have_value("1")
    assert pixels_of(page, "traces", "trace") > 2000
    press(page, *"-" * 12)
    expect(length.locator("option:checked")).to_have_text("All")
    assert pixels_of(page, "lanes", "microsleep") > 200

    length.select_option("10")
    press(page, "Escape", "Home", "n", "n")
    expect(page.get_by_role("option", selected=True, name="Microsleep 13:35")).to_be_visible()
    expect(position).to_have_value("13:34")

    press(page, "Shift+V")
    page.get_by_label("Device clock").check()
    press(page, "Escape", "g")
    page.keyboard.type("09:10\n")
    expect(page).to_have_url(re.compile(r"t=660&"))


def test_link_reopens_exactly_this_view_for_someone_else(page, demo, browser):
    plain = picture_of(page, "traces")
    press(page, "n", "Escape", "m", "j", "j", "ArrowUp", "f", "v", "+", "Shift+M")
    assert wcag_violations(page) == []
    page.get_by_label("Reference of EOG E1-M2").select_option("EEG C4-M1")
    page.get_by_label("Lower O1-M2 as EEG").click()
    press(page, "Escape")
    page.get_by_label("Notch").select_option("60")
    page.get_by_label("Negative up").uncheck()
    press(page, "Shift+V")
    assert wcag_violations(page) == []
    page.get_by_label("Second recording").select_option("2")
    with page.expect_navigation():
        page.get_by_role("button", name="Show these").click()
    settled_viewer(page)
    press(page, "Shift+V")
    page.get_by_label("Recording 2 starts at").fill("-12.5")
    press(page, "Escape", "Shift+L")
    assert pixels_of(page, "traces", "blue") > 2000
    assert "rows=" in page.url

    with browser.new_context(viewport=page.viewport_size) as context:
        sign_in(other := context.new_page(), demo, "monitor", demo.passwords["monitor"])
        other.goto(page.url)
        settled_viewer(other)
        for canvas in ("traces", "spectrogram"):
            assert picture_of(other, canvas) == picture_of(page, canvas) != plain


def test_traces_are_drawn_at_their_stated_size_and_polarity(page):
    """A known wave in place of the first row: 50 µV up for a second."""

    def with_a_step(route):
        body = bytearray(route.fetch().body())
        start = 4 + int.from_bytes(body[:4], "little")
        line = json.loads(body[4:start])["lines"][0]
        times_s = line["onset_s"] + np.arange(line["count"]) * line["step_s"]
        values = np.where((times_s > 70) & (times_s < 71), 50, 0).astype("<f4").tobytes()
        body[start : start + len(values)] = values
        route.fulfill(body=bytes(body))

    def step_height_mm():
        inked_at = """([share]) => {
          const canvas = document.getElementById("traces");
          const x = 156 + share * (canvas.width - 184);
          const { data } = canvas.getContext("2d").getImageData(x, 0, 1, canvas.height / 3);
          return data.findIndex((value, at) => at % 4 === 3 && value > 60) / 4;
        }"""
        level, top = (page.evaluate(inked_at, [at_s / 30]) for at_s in (5.3, 10.3))
        return (level - top) * 25.4 / 96

    page.route("**/page/*", with_a_step)
    page.goto(page.url.partition("?")[0] + "?t=60&page=30&mm=5*3&up=0")
    settled_viewer(page)
    assert step_height_mm() == pytest.approx(10, abs=0.4)
    press(page, "ArrowDown")
    page.get_by_label("Negative up").check()
    expect(page.locator("#sensitivity")).to_have_text("7 µV/mm")
    assert step_height_mm() == pytest.approx(-50 / 7, abs=0.4)
    page.unroute_all(behavior="ignoreErrors")


def test_ruler_measures_alpha_by_pointer_and_by_keys(page):
    says = page.locator("#viewer-says")
    drag(page, point_on_traces(page, 0.2, 0.15), point_on_traces(page, 0.4, 0.2))
    expect(says).to_contain_text(re.compile(r"^6(\.0\d)? s \(0.16\d Hz\) · [\d.]+ µV · EEG O1-M2"))
    press(page, "Escape", "f", "j", "t", "ArrowDown", "ArrowRight", "ArrowRight", "Enter")
    expect(says).to_contain_text(re.compile(r"^3 s .* EEG O1-M2: .* strongest at (9|10|11)\.\d Hz"))


def test_a_saved_montage_is_there_for_the_next_recording(page, demo):
    press(page, "Shift+M")
    page.get_by_label("Remove EEG C4-M1").click()
    page.get_by_label("High-pass of EEG O1-M2").select_option("4 Hz")
    page.get_by_label("Name of the montage").fill("<b>Occipital")
    page.keyboard.press("Enter")
    expect(page.locator("#montage-outcome")).to_contain_text("is saved")
    expect(page).to_have_url(re.compile(r"montage=\d"))

    page.goto(f"{demo.url}/recordings/4/viewer/")
    settled_viewer(page)
    expect(page.locator("#montage option:checked")).to_have_text("<b>Occipital")
    press(page, "Shift+M")
    expect(page.locator("#montage-rows th")).to_have_text(["EEG O1-M2", "EOG E1-M2"])
    expect(page.get_by_label("High-pass of EEG O1-M2").locator("option:checked")).to_have_text(
        "4 Hz"
    )


def test_overview_shows_the_loose_electrode_and_leads_there(page, demo):
    assert pixels_of(page, "overview", "red") == 0
    page.goto(f"{demo.url}/recordings/2/viewer/")
    settled_viewer(page)
    assert pixels_of(page, "overview", "red") > 100
    x, _ = point_on_traces(page, 0.5)
    page.mouse.click(x, page.locator("#overview").bounding_box()["y"] + 20)
    expect(page.get_by_label("Start of the page")).to_have_value(re.compile("20:1"))


def test_theme_switch_lasts_and_reaches_the_canvas(page, demo):
    page.get_by_role("button", name="Switch theme").click()
    wait_for(lambda: pixels_of(page, "traces", "trace") > 2000, "traces in the dark theme's colour")

    page.goto(demo.url)
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_viewer_says_when_the_server_is_out_of_reach_and_recovers(page):
    page.context.set_offline(True)
    press(page, "End")
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    assert pixels_of(page, "traces", "trace") == 0

    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_have_count(0)
    assert pixels_of(page, "traces", "trace") > 2000
