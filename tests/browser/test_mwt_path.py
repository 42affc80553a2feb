"""From an empty installation and a real recording to the figures in the PDF."""

import hashlib
import json
import re

from playwright.sync_api import expect

from tests.browser.steps import (
    PASSWORD,
    click,
    fill,
    limit_upload,
    pixels_of,
    settled_viewer,
    sign_in,
    upload,
)
from tests.pdf import pdf_text
from tests.site import auricle

LIGHTS_OUT_S = 60


def test_real_edf_to_a_scored_and_reported_trial(shared, page, site):
    edf = shared / "data/dreams-excerpts/excerpt1.edf"
    set_up_study_with_coordinator(page, site)
    add_subject_and_session(page, site)
    upload_and_watch_it_scored(page, site, edf)

    click(page, "Enter lights-out")
    fill(page, lights_out_s="1:00")
    click(page, "Save")

    events = json.loads(auricle("analyze", "microsleep", "--json", edf, home=site.home).stdout)[
        "events"
    ]
    latency_s, row = figures_by_hand(events)
    assert row in " ".join(page.locator("#trials").inner_text().split())
    count = sum(e["label"] == "microsleep" and e["onset_s"] >= LIGHTS_OUT_S for e in events)
    expect(page.locator("#microsleeps strong")).to_have_text(str(count))
    expect(page.locator("#timeline-chart .scatterlayer")).to_be_visible()

    with page.expect_download() as download:
        click(page, "Draft PDF")
    pdf = pdf_text(download.value.path().read_bytes())
    assert row in pdf
    assert f"Mean sleep latency {latency_s / 60:.1f} min" in pdf
    for words in (
        "S-001",
        "validated on a related task",
        hashlib.sha256(edf.read_bytes()).hexdigest(),
    ):
        assert words in pdf
    assert "Simulated" not in pdf

    check_the_viewer(page, events)


def set_up_study_with_coordinator(page, site):
    page.goto(site.set_up_link)
    fill(page, username="lead", password=PASSWORD, repeated=PASSWORD)
    click(page, "Create account")
    click(page, "Create a study")
    fill(page, code="WAKE", title="Wakefulness")
    page.locator("[name=requires_consent]").uncheck()  # test_study.py goes through consent
    click(page, "Create study")
    page.get_by_role("link", name="Set-up", exact=True).click()
    page.get_by_role("link", name="Team").click()
    click(page, "Add a person")
    fill(page, username="coordinator")
    page.get_by_label("Role").select_option("Coordinator")
    click(page, "Add to the study")
    link = page.locator(".secret").inner_text()
    page.get_by_role("button", name="Sign out").click()
    page.goto(link)
    fill(page, password=PASSWORD, repeated=PASSWORD)
    click(page, "Save and sign in")
    page.get_by_role("button", name="Sign out").click()


def add_subject_and_session(page, site):
    sign_in(page, site, "coordinator")
    click(page, "WAKE")
    click(page, "New subject")
    fill(page, code="S-001")
    click(page, "Add subject")
    click(page, "New session")
    click(page, "Add session")


def upload_and_watch_it_scored(page, site, edf):
    click(page, "Upload")
    limit_upload(page, bytes_per_s=120_000)
    worker = site.child("batch")
    worker.suspend()  # so that the run can be seen waiting
    try:
        upload(page, edf)
        expect(page.get_by_role("progressbar", name="Upload")).to_have_attribute(
            "value", re.compile(r"0\.\d")
        )
        expect(page.get_by_label("Role of EEG C3-A1")).to_have_value("eeg")
        click(page, "Confirm and score")
        expect(page.locator("#trials")).to_contain_text("Queued")
    finally:
        worker.resume()
    expect(page.locator("#trials")).to_contain_text("Fell asleep")


def figures_by_hand(events):
    """The latency and the trial's row, counted second by second from the events."""

    def seconds(*labels):
        return {
            second - LIGHTS_OUT_S
            for event in events
            if event["label"] in labels
            for second in range(int(event["onset_s"]), int(event["onset_s"] + event["duration_s"]))
            if second >= LIGHTS_OUT_S
        }

    def minutes(length_s):
        return f"{(length_s + 3) // 6 / 10:.1f} min"

    asleep, length_s = seconds("microsleep", "sleep"), 1800 - LIGHTS_OUT_S
    epochs_s = [at for at in range(0, length_s, 30) if len(asleep & set(range(at, at + 30))) > 15]
    latency_s = epochs_s[0]
    lost_s = len(seconds("unscorable"))
    cells = [
        "1 1:00 into recording Fell asleep",
        f"{minutes(length_s)} to 30:00",
        minutes(latency_s),
        minutes(next(at for at in epochs_s if {at + 30, at + 60} <= set(epochs_s))),
        minutes(len(asleep)),
        f"{min(round(100 - 100 * lost_s / length_s), 99 if lost_s else 100)} %",
    ]
    return latency_s, " ".join(map(str, cells))


def check_the_viewer(page, events):
    click(page, "Traces")
    settled_viewer(page)
    expect(page.get_by_label("Start of the page")).to_have_value("1:00")
    expect(page.locator("#event-count")).to_have_text(str(len(events)))
    assert pixels_of(page, "traces", "trace") > 2000
    assert pixels_of(page, "lanes", "sleep") == 0

    page.get_by_role("option", name=re.compile("^Sleep .* min")).last.click()
    settled_viewer(page)
    assert pixels_of(page, "lanes", "sleep") > 2000
    assert pixels_of(page, "lanes", "accent") > 200
