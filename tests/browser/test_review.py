"""Two blinded scorers and an adjudicator, from assignment to a final set, by keyboard alone."""

import re

from playwright.sync_api import expect

from tests.browser.steps import PASSWORD, listed, press, settled_viewer, wcag_violations
from tests.recordings import trial_file
from tests.site import new_session, wait_for

ROLES = {"reader1": "scorer", "reader2": "scorer", "judge": "clinician"}
_FOCUSED_NAME = """() => {
  const { labels, ariaLabel, textContent } = document.activeElement;
  return (ariaLabel ?? labels?.[0]?.textContent ?? textContent).trim();
}"""


def test_blinded_review_by_keyboard_alone(page, site, tmp_path):
    api = site.set_up()
    recording = api.upload(new_session(api), trial_file(tmp_path / "trial.edf"))["id"]
    api.send("POST", f"recordings/{recording}/confirm/")
    for name, role in ROLES.items():
        added = api.send("POST", "memberships/", study=1, username=name, role=role)
        site.choose_password(added["password_path"], PASSWORD)
    wait_for(lambda: api.rows("runs/")[0]["job"]["status"] == "done", "the run")
    page.add_init_script("addEventListener('pointerdown', () => console.error('Not by keyboard'))")

    assign(page, site)
    score_as_first(page, site)
    score_as_second(page, site)
    adjudicate(page, site)

    (final,) = (each for each in api.rows("annotation-sets/?origin=person") if each["is_final"])
    events = api.rows(f"annotation-sets/{final['id']}/events/")
    assert [
        (e["onset_s"], e["duration_s"], e["label"]) for e in events if e["duration_s"] < 30
    ] == [
        (13.75, 3, "microsleep"),
        (43.5, 5, "microsleep"),
    ]
    assert [e["label"] for e in events if e["duration_s"] == 30] == [
        *"WWWW",
        "N1",
        "N1",
        "N2",
        "N2",
    ]
    activate(page, "The session's results")
    expect(page.get_by_role("region", name="Results")).to_contain_text(
        re.compile(r"Mean sleep latency\s*2.0 min.*Reviewed.*adjudicated by judge", re.DOTALL)
    )
    activate(page, "reviewed")
    activate(page, "Compare scorings")
    expect(page.get_by_role("row", name="Microsleep")).to_contain_text("1.00")


def tab_to(page, name):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate(_FOCUSED_NAME).startswith(name):
            return
    raise AssertionError(f"Tab never reached “{name}” on {page.url}")


def activate(page, name):
    tab_to(page, name)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def sign_in(page, site, username):
    page.context.clear_cookies()
    page.goto(site.url)
    tab_to(page, "Username")
    page.keyboard.type(username)
    tab_to(page, "Password")
    with page.expect_navigation():
        page.keyboard.type(f"{PASSWORD}\n")


def assign(page, site):
    sign_in(page, site, "lead")
    for name in ("WAKE", "Review", "Assign recordings"):
        activate(page, name)
    tab_to(page, "Recording 1")
    for key in ("Space", "Tab", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    for name, keys in [
        ("reader1", " "),
        ("reader2", " "),
        ("Adjudicator", "judge"),
        ("Blind", " "),
    ]:
        tab_to(page, name)
        page.keyboard.type(keys)
    activate(page, "Assign")
    expect(page.get_by_role("main")).to_contain_text("Independent and blinded, machine hidden")


def open_from_queue(page, site, username, task):
    sign_in(page, site, username)
    activate(page, "My queue")
    activate(page, task)
    settled_viewer(page)


def submit(page):
    press(page, "s")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("submitted and locked")


def score_as_first(page, site):
    open_from_queue(page, site, "reader1", "Score")
    press(page, "?")
    expect(page.get_by_role("dialog")).to_contain_text("Stage N1")
    assert wcag_violations(page) == []
    press(page, "Escape", "d", "Enter", "w")
    press(page, "d", "Enter", "c")
    page.keyboard.type("Alpha drops out")
    press(page, "Escape", "w", "d", "Enter", "w", "w", "w", "1", "2", "2")
    assert listed(page) == [
        "Microsleep 0:13 3 s ✓",
        "Microsleep * 0:43 3 s ✓",
        "Microsleep 1:13 3 s ✓",
    ]
    submit(page)


def score_as_second(page, site):
    open_from_queue(page, site, "reader2", "Score")
    assert listed(page) == []
    assert not re.search('Alpha drops|reader1|probability"', page.content())
    press(page, "d", "ArrowRight", "Enter", "w")
    press(page, "d", "ArrowDown", *["ArrowRight"] * 4, "Enter", "w", "w", "w", "1", "1", "3", "z")
    press(page, "2", "2")
    submit(page)


def adjudicate(page, site):
    open_from_queue(page, site, "judge", "Adjudicate")
    says = page.locator("#viewer-says")
    expect(page.locator("#undecided-count")).to_have_text("3 disagreements")
    expect(says).to_contain_text(
        "0:43.5 · 3 s · version of 1 · reader1 · undecided · “Alpha drops out”"
    )
    assert wcag_violations(page) == []
    press(page, "Shift+Digit2")
    expect(says).to_contain_text("1:13.5")
    press(page, "Shift+Digit2")
    expect(page.get_by_label("Start of the page")).to_have_value("2:00")
    press(page, "1")
    expect(says).to_contain_text("Nothing is undecided")
    submit(page)
