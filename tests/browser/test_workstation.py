"""Editing, and what becomes of it when the network, the sign-in or another tab intervenes."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    click,
    drag,
    fill,
    listed,
    point_on_traces,
    press,
    resume,
    settled_viewer,
    wcag_violations,
)

RECORDING = 4  # which the demo leaves unassigned


@pytest.fixture(scope="module")
def apis(demo):
    return {name: demo.api(name, demo.passwords[name]) for name in ("coordinator", "scorer")}


@pytest.fixture
def mode():
    return {"mode": "independent", "hides_machine": True}


@pytest.fixture
def saved(page, demo, apis, mode):
    """Opens a new assignment. Gives a function for what the server has of it."""
    review = apis["coordinator"].send(
        "POST", "reviews/", recording=RECORDING, scorers=["scorer"], **mode
    )
    number = review["assignments"][0]["id"]
    resume(page, demo, "scorer")
    page.goto(f"{demo.url}/assignments/{number}/")
    settled_viewer(page)

    def marks(*fields, tab=page):
        expect(tab.locator("#save-state")).to_have_text("Saved")
        found = apis["scorer"].send("GET", f"assignments/{number}/marks/")["marks"]
        return [
            tuple(each[name] for name in fields) for each in found if each["verdict"] != "deleted"
        ]

    yield marks
    apis["coordinator"].send("POST", f"reviews/{review['id']}/cancel/", reason="Tested")


def test_pointer_draws_resizes_and_moves_and_each_is_one_step_to_undo(page, saved):
    def spans():
        return [(round(a), round(b)) for a, b in saved("onset_s", "duration_s")]

    press(page, "j", "j")
    for start_s, end_s in [(9, 3), (9, 12), (6, 16)]:
        drag(page, point_on_traces(page, start_s / 30), point_on_traces(page, end_s / 30))
    assert spans() == [(13, 9)]
    assert saved("channels") == [(["EEG C4-M1"],)]

    for key, expected in [("z", [(3, 9)]), ("Control+z", [(3, 6)]), ("z", []), ("y", [(3, 6)])]:
        press(page, key)
        assert spans() == expected
    press(page, "l")
    page.locator("#mark-channel-names").click()
    page.get_by_role("checkbox", name="EOG E1-M2").check()
    page.get_by_label("Length (s)").fill("4.5")
    press(page, "Escape")
    assert saved("label", "duration_s", "channels") == [("sleep", 4.5, ["EEG C4-M1", "EOG E1-M2"])]
    press(page, "Delete")
    assert spans() == []


@pytest.mark.parametrize("mode", [{"mode": "correct"}])
def test_proposals_come_least_sure_first_and_take_one_key_each(page, saved):
    by_doubt = sorted(saved("confidence", "onset_s", "duration_s"))
    press(
        page,
        "o",
        "u",
        "x",
        "a",
        "e",
        "ArrowDown",
        "ArrowRight",
        "Enter",
        "e",
        "ArrowLeft",
        "Escape",
    )

    after = sorted(saved("confidence", "onset_s", "duration_s", "verdict"))
    assert [each[3] for each in after[:4]] == ["rejected", "accepted", "accepted", "proposed"]
    assert after[2][1:3] == (by_doubt[2][1], by_doubt[2][2] + 0.5)
    assert after[3][:3] == by_doubt[3]

    press(page, "s")
    expect(page.get_by_role("button", name="Submit and lock")).to_be_disabled()
    assert wcag_violations(page) == []
    click(page, "Reject them all")
    assert ("proposed",) not in saved("verdict")


def test_a_lost_connection_loses_nothing_even_if_the_tab_is_closed(page, saved):
    page.context.route("**/marks/*", lambda route: route.abort())
    press(page, "d", "Enter", "c")
    page.keyboard.type("Slow eyes")
    press(page, "Escape", "w", "1")
    expect(page.get_by_role("alert")).to_contain_text("Nothing is lost: 3 edits")
    expect(page.locator("#save-state")).to_have_text("3 not saved")
    assert wcag_violations(page) == []

    url, context = page.url, page.context
    page.close()
    context.unroute_all()
    (tab := context.new_page()).goto(url)
    settled_viewer(tab)

    assert saved("label", "comment", tab=tab) == [
        ("W", ""),
        ("microsleep", "Slow eyes"),
        ("N1", ""),
    ]
    assert tab.evaluate("Object.keys(localStorage).filter((key) => key.includes('.edit.'))") == []


def test_an_answer_that_never_arrives_makes_no_double_and_no_conflict(page, saved):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/marks/", lose_the_answer)
    press(page, "d", "Enter")
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    press(page, "l")
    page.unroute_all(behavior="wait")

    assert saved("label") == [("sleep",)]
    expect(page.get_by_role("alert")).to_have_count(0)


def test_an_expired_sign_in_loses_nothing(page, saved, demo):
    page.context.clear_cookies()
    press(page, "d", "Enter")
    expect(page.get_by_role("alert")).to_contain_text("sign-in has expired. Nothing is lost")

    with page.expect_popup() as opened:
        click(page, "Sign in in a new tab")
    fill(opened.value, login="scorer", password=demo.passwords["scorer"])
    click(opened.value, "Sign in")

    assert saved("label") == [("microsleep",)]


@pytest.mark.parametrize(
    ("choice", "kept"), [("Use mine", (14, "microsleep")), ("Keep the other", (13.5, "sleep"))]
)
def test_two_tabs_cannot_overwrite_each_other_unnoticed(page, saved, choice, kept):
    press(page, "d", "Enter")
    saved()
    (other := page.context.new_page()).goto(page.url)
    settled_viewer(other)
    other.route("**/marks/?since=*", lambda route: route.abort())  # so that it stays out of date
    press(page, "l")
    saved()

    press(other, "n", "e", "ArrowRight", "Enter")

    expect(other.locator("#refused")).to_contain_text("changed in another tab")
    assert listed(other) == ["Sleep 0:13 3 s ✓"]
    assert saved("onset_s", "label") == [(13.5, "sleep")]
    other.unroute_all()
    click(other, choice)
    assert saved("onset_s", "label", tab=other) == [kept]
    if choice == "Use mine":
        page.evaluate("dispatchEvent(new Event('focus'))")
        expect(page.get_by_role("alert")).to_contain_text("1 mark changed in another tab")
        assert listed(page) == ["Microsleep 0:14 3 s ✓"]


def test_submitting_takes_along_what_a_closed_tab_left_unsent(page, saved):
    (other := page.context.new_page()).goto(page.url)
    settled_viewer(other)
    page.context.route("**/marks/*", lambda route: route.abort())
    press(other, "d", "Enter")
    other.close()
    page.context.unroute_all()

    press(page, "s")

    expect(page.locator("#submit-summary")).to_contain_text("Microsleep")
    assert saved("label") == [("microsleep",)]


def test_keys_change_nothing_that_is_not_on_the_screen(page, saved):
    page.route("**/page/*", lambda route: None)  # never answered
    page.keyboard.press("End")
    for key in "wd":
        page.keyboard.press(key)
    expect(page.locator("#viewer-says")).to_contain_text("Nothing was done")
    assert saved("label") == []


def test_a_key_after_a_list_was_clicked_is_a_command_and_a_drag_leaves_a_rejected_event(
    page, saved
):
    press(page, "d", "l", "Escape", "d", "Enter")
    page.get_by_label("Label", exact=True).click()
    press(page, "Enter", "u", "x")
    drag(page, point_on_traces(page, 14.5 / 30), point_on_traces(page, 15.5 / 30))
    assert saved("label", "verdict") == [("microsleep", "rejected"), ("microsleep", "accepted")]
