"""Every page of the demo, in both themes and at tablet width."""

import re

import pytest
from playwright.sync_api import TimeoutError as WaitedInVainError
from playwright.sync_api import expect

from tests.browser.steps import WCAG_LOOKS, resume, wcag_violations

NOT_PAGES = re.compile(r"^/api/|\.(pdf|csv|tsv|onnx|json|pros)$|/(original|file)/$")
LOOKS = "[...document.querySelectorAll('main *')].map(e => `${e.tagName}.${e.classList}`)"


@pytest.fixture(autouse=True)
def _signed_in(page, demo):
    resume(page, demo, "admin")


def one_page_of_each_kind(page, demo):
    waiting, kinds = ["/"], {"/"}
    while waiting:
        path = waiting.pop()
        page.goto(demo.url + path)
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        for link in page.locator("a[href^='/']").evaluate_all("all => all.map(a => a.pathname)"):
            if (
                kind := re.sub(r"\d+|(?<=/analyse/)(?!eyes)\w+", "N", link)
            ) not in kinds and not NOT_PAGES.search(link):
                kinds.add(kind)
                waiting.append(link)
        yield path


def overflow(page):
    """Charts follow a resized window a moment later, so the page is given time to fit."""
    try:
        page.wait_for_function(
            "() => document.documentElement.scrollWidth <= innerWidth", timeout=5000
        )
    except WaitedInVainError:
        return ["scrolls sideways"]
    return []


def test_pages_meet_wcag_and_fit_the_screen(page, demo):
    """A page is checked in the dark theme too if it has an element or class that none had yet."""
    faults, seen_dark = {}, set()
    for path in one_page_of_each_kind(page, demo):
        faults[path] = wcag_violations(page) + overflow(page)
        page.set_viewport_size({"width": 768, "height": 1000})
        faults[path] += overflow(page)
        if (looks := set(page.evaluate(LOOKS))) - seen_dark:
            seen_dark |= looks
            page.emulate_media(color_scheme="dark")
            faults[path] += wcag_violations(page, WCAG_LOOKS)
            page.emulate_media(color_scheme="light")
        page.set_viewport_size({"width": 1440, "height": 1000})

    assert len(faults) > 35
    assert {path: found for path, found in faults.items() if found} == {}


def test_search_narrows_a_list_as_you_type(page, demo):
    page.goto(f"{demo.url}/studies/1/subjects/")
    page.get_by_label("Search").press_sequentially("003")
    expect(page.locator("tbody th")).to_have_text(["SIM-003"])


def test_api_docs_render_from_this_server(page, demo):
    page.goto(f"{demo.url}/api/docs/")
    expect(page.get_by_text("/api/v1/activations/rerun/")).to_be_visible()


def test_second_click_on_a_form_is_ignored(page, demo):
    page.goto(f"{demo.url}/accounts/me/")
    were_stopped = page.evaluate(
        """() => [1, 2].map(() => {
          const event = new Event("submit", { bubbles: true, cancelable: true });
          return !document.querySelector("main form").dispatchEvent(event);
        })"""
    )
    assert were_stopped == [False, True]
