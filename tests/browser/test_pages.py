"""Every page of the demo, in both themes and at tablet width."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import pixels_of, settled_viewer, sign_in
from tests.site import Site, wait_for

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
NOT_PAGES = re.compile(r"^/api/|\.pdf$|/original/$")


@pytest.fixture(scope="module")
def demo(chromium, tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo"), "demo") as site:
        api = site.api("admin", site.passwords["admin"])
        wait_for(lambda: all(job["status"] == "done" for job in api.rows("jobs/")), "the jobs")
        yield site


@pytest.fixture(autouse=True)
def _signed_in(page, demo):
    sign_in(page, demo, "admin", demo.passwords["admin"])


def one_page_of_each_kind(page, demo):
    waiting, kinds = ["/"], {"/"}
    while waiting:
        path = waiting.pop()
        page.goto(demo.url + path)
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        for link in page.locator("a[href^='/']").evaluate_all("all => all.map(a => a.pathname)"):
            if (kind := re.sub(r"\d+", "N", link)) not in kinds and not NOT_PAGES.search(link):
                kinds.add(kind)
                waiting.append(link)
        yield path


@pytest.mark.parametrize(("theme", "width"), [("light", 1440), ("dark", 768)])
def test_pages_meet_wcag_and_fit_the_screen(page, demo, theme, width):
    page.emulate_media(color_scheme=theme)
    page.set_viewport_size({"width": width, "height": 1000})
    faults = {}
    for path in one_page_of_each_kind(page, demo):
        violations = Axe().run(page, options=WCAG).response["violations"]
        faults[path] = [(each["id"], each["nodes"][0]["html"]) for each in violations]
        if page.evaluate("document.documentElement.scrollWidth") > width:
            faults[path].append("scrolls sideways")

    assert len(faults) > 25
    assert {path: found for path, found in faults.items() if found} == {}


def test_theme_switch_lasts_and_reaches_the_canvas(page, demo):
    page.goto(f"{demo.url}/recordings/1/viewer/")
    settled_viewer(page)
    page.get_by_role("button", name="Switch theme").click()
    wait_for(lambda: pixels_of(page, "traces", "trace") > 2000, "traces in the dark theme's colour")

    page.goto(demo.url)
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_viewer_works_by_keyboard_and_its_address_reopens_the_page(page, demo):
    page.goto(f"{demo.url}/recordings/1/viewer/")
    settled_viewer(page)
    position = page.get_by_label("Start of the page")
    for key, time in [
        ("ArrowRight", "0:30"),
        ("Shift+ArrowLeft", "0:29"),
        ("End", "29:30"),
        ("+", "29:40"),
    ]:
        page.keyboard.press(key)
        expect(position).to_have_value(time)
    settled_viewer(page)
    page.reload()
    settled_viewer(page)
    expect(position).to_have_value("29:40")

    page.keyboard.press("Home")
    page.keyboard.press("n")
    expect(page.locator("#event-list button").first).to_have_attribute("aria-current", "true")

    page.get_by_label("Device clock").check()
    position.fill("09:10")
    position.press("Enter")
    expect(page).to_have_url(re.compile(r"t=660&"))


def test_viewer_says_when_the_server_is_out_of_reach(page, demo):
    page.goto(f"{demo.url}/recordings/1/viewer/")
    settled_viewer(page)
    page.context.set_offline(True)
    page.keyboard.press("End")

    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    assert pixels_of(page, "traces", "trace") == 0


def test_search_narrows_a_list_as_you_type(page, demo):
    page.goto(f"{demo.url}/studies/1/subjects/")
    page.get_by_label("Search").press_sequentially("003")
    expect(page.locator("tbody th")).to_have_text(["SIM-003"])


def test_api_docs_render_from_this_server(page, demo):
    page.goto(f"{demo.url}/api/docs/")
    expect(page.get_by_text("/api/v1/recordings/{id}/traces/")).to_be_visible()


def test_second_click_on_a_form_is_ignored(page, demo):
    page.goto(f"{demo.url}/accounts/me/")
    were_stopped = page.evaluate(
        """() => [1, 2].map(() => {
          const event = new Event("submit", { bubbles: true, cancelable: true });
          return !document.querySelector("main form").dispatchEvent(event);
        })"""
    )
    assert were_stopped == [False, True]
