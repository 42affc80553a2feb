"""The demo's open seizure review, by keyboard, to the subject's figures."""

import re

from playwright.sync_api import expect

from tests.browser.steps import click, resume, wcag_violations


def decide(page, key):
    expect(page.locator("#detail-traces")).to_have_attribute("aria-busy", "false")
    page.keyboard.press(key)


def test_candidates_are_ranked_decided_by_key_and_counted(page, demo):
    resume(page, demo, "scorer")
    page.goto(f"{demo.url}/queue/?q=DEMO-SZ")
    click(page, "Score")
    cards, words = page.get_by_role("option"), page.locator("#shown-words")
    expect(words).to_contain_text("from confidence 0.50")
    shown = cards.count()
    confidences = [float(re.search(r"Confidence (\S+)", x)[1]) for x in cards.all_inner_texts()]
    assert (confidences == sorted(confidences, reverse=True), shown >= 2) == (True, True)
    page.wait_for_function("() => document.querySelector('.candidate canvas').width !== 300")
    assert wcag_violations(page) == []

    page.get_by_label("Sensitivity").fill("95")
    assert cards.count() > shown
    page.get_by_label("Sensitivity").fill("0")
    click(page, "Submit")
    expect(page.get_by_role("button", name="Submit and lock")).to_be_disabled()
    page.keyboard.press("Escape")
    page.get_by_label("Sensitivity").fill("50")
    page.keyboard.press("Escape")
    for key in ("x", "Control+z", "3", "1", *"x" * (shown - 2)):
        decide(page, key)
    expect(page.locator("#save-state")).to_have_text("Saved")
    page.reload()
    expect(cards.first).to_contain_text("Tonic-clonic seizure")
    expect(words).to_contain_text("0 undecided")
    page.keyboard.press("s")
    expect(page.get_by_role("dialog")).to_contain_text("will be rejected unseen")
    page.keyboard.press("Enter")

    click(page, "The session's results")
    for row in ("Tonic-clonic seizure.*Reviewed", "Reviewed Reported"):
        expect(page.get_by_role("row", name=re.compile(row)).first).to_be_visible()
    expect(page.get_by_text("not looked at.")).to_be_visible()
    click(page, "All sessions and diary")
    expect(page.locator("#hours-chart .bars").first).to_be_visible()
    expect(page.get_by_text("2 matched in the EEG")).to_be_visible()
