"""A study admin trains a model on the demo's reviews, activates it, and goes back."""

from playwright.sync_api import expect

from tests.browser.steps import click, fill, resume


def test_train_read_the_curves_activate_and_roll_back(page, demo):
    resume(page, demo, "admin")
    page.goto(f"{demo.url}/studies/1/models/")
    click(page, "Train on reviews")
    click(page, "Choose none")
    for subject in ("SIM-005", "SIM-006"):
        page.get_by_label(subject).first.check()
    expect(page.get_by_label("Epoch")).to_be_hidden()
    page.get_by_label("WAKE cascade").check()
    page.get_by_label("Epoch").select_option("3")
    click(page, "Start training")

    expect(page.get_by_role("heading", name="Leave one subject out: 2 subjects")).to_be_visible()
    curves = page.locator(".scatterlayer .js-line")
    expect(curves).to_have_count(6)
    pooled = [each.get_attribute("d") for each in curves.all()]
    page.get_by_label("Subject", exact=False).and_(page.locator("select")).select_option("SIM-006")
    expect(curves.first).not_to_have_attribute("d", pooled[0])

    in_use = page.locator("section", has=page.get_by_role("heading", name="In use"))
    for action, name in (("Activate", "wake-cascade-3s"), ("Roll back", "the default")):
        click(page, action)
        fill(page, reason="To compare")
        click(page, action)
        expect(in_use.locator("dd").first).to_contain_text(name)
