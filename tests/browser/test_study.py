"""From an empty install through enrolment to a signed, then amended, report."""

import zipfile

from playwright.sync_api import expect

from tests.browser.steps import click, fill, sign_in, upload, wcag_violations
from tests.pdf import pdf_text
from tests.recordings import trial_file
from tests.site import PASSWORD, auricle

DAY = "2026-03-02"


def go(page, *names):
    for name in names:
        page.get_by_role("navigation", name="Study").get_by_role(
            "link", name=name, exact=True
        ).click()


def add(page, link, action="Save", **fields):
    click(page, link)
    fill(page, **fields)
    click(page, action)


def says(page, words):
    expect(page.get_by_role("main")).to_contain_text(words)


def downloaded(page, name):
    with page.expect_download() as download:
        click(page, name)
    return download.value.path()


def become(page, site, username):
    page.get_by_role("button", name="Sign out").click()
    sign_in(page, site, username)


def test_from_an_empty_install_to_an_amended_report(page, site, tmp_path):
    invitation = set_up_the_study(page, site)
    import_and_enrol(page, tmp_path)
    session_url = record_the_visit(page, tmp_path)
    click(page, "Start the report")
    says(page, "Draft, not signed")
    report_url = page.url

    page.get_by_role("button", name="Sign out").click()
    page.goto(invitation)
    fill(page, password=PASSWORD, repeated=PASSWORD)
    click(page, "Save and sign in")
    says(page, "Reports to sign")
    page.goto(report_url)
    add(
        page,
        "Write the interpretation",
        interpretation="Marked sleepiness.",
        patient_note="Call us.",
    )
    add(page, "Sign", "Sign", password="not the password")
    says(page, "The password is not correct")
    assert wcag_violations(page) == []
    fill(page, password=PASSWORD)
    click(page, "Sign")
    says(page, "Signed electronically by Clinician Ünë")
    first = downloaded(page, "Full report").read_bytes()
    assert "Mean sleep latency was 2.5 min" in pdf_text(first)
    assert "Call us." in pdf_text(downloaded(page, "Page for the patient").read_bytes())

    page.goto(session_url)
    click(page, "Enter lights-out")
    fill(page, lights_out_s="09:01")
    click(page, "Save")
    click(page, "Report")
    says(page, "The data has changed since this was signed")
    add(page, "Amend", "Start the amendment", reason="Lights-out was missing.")
    add(page, "Sign", "Sign", password=PASSWORD)
    says(page, "Mean sleep latency was 1.5 min")
    says(page, "signed and frozen")
    click(page, "Version 1")
    says(page, "superseded by version 2")
    assert downloaded(page, "Full report").read_bytes() == first

    become(page, site, "lead")
    page.goto(f"{site.url}/studies/1/exports/")
    click(page, "Start the export")
    assert zipfile.ZipFile(downloaded(page, "Download")).read("reports.csv").count(b"\n") == 3
    go(page, "Audit trail")
    page.get_by_label("What").first.select_option(label="Signature")
    expect(page.locator("tbody tr")).to_have_count(2)
    assert "Signed reports: 2" in auricle("verify", home=site.home, **site.settings).stdout


def set_up_the_study(page, site):
    page.goto(site.set_up_link)
    fill(page, username="lead", password=PASSWORD, repeated=PASSWORD)
    click(page, "Create account")
    add(page, "Create a study", "Create study", code="WAKE", title="Wakefulness")
    click(page, "Set up the study")
    add(page, "Add a version", name="1.0", effective_on="2026-01-01")
    add(page, "Add a criterion", text="Adult")
    add(page, "Add a group", name="Treated")
    add(page, "Add a visit", name="Baseline", late_days="3")
    add(page, "Add a site", name="North")
    go(page, "Team")
    click(page, "Add a person")
    fill(page, username="doctor", full_name="Clinician Ünë")
    page.get_by_label("Role").select_option("clinician")
    click(page, "Add to the study")
    return page.locator(".secret").inner_text()


def import_and_enrol(page, folder):
    (table := folder / "subjects.csv").write_text(
        "record_id,site,group\nS-1,North,Treated\nS-2,,\n"
    )
    go(page, "Subjects")
    click(page, "Import")
    page.get_by_label("Table").set_input_files(table)
    click(page, "Preview")
    says(page, "2 new subjects")
    click(page, "Import")
    click(page, "S-1")
    click(page, "Screen")
    fill(page, screened_on=DAY)
    page.get_by_label("True", exact=True).check()
    click(page, "Save")
    add(page, "Enrol", "Enrol", enrolled_on=DAY)
    says(page, "S-1 has no consent on record")
    click(page, "Cancel")
    add(page, "Record consent", signed_on=DAY)
    add(page, "Enrol", "Enrol", enrolled_on=DAY)
    says(page, "Overdue")


def record_the_visit(page, folder):
    add(page, "Book", "Add session", date=DAY)
    click(page, "Upload")
    upload(page, trial_file(folder / "trial.edf"))
    page.get_by_role("main").get_by_role("button", name="Confirm").click()
    says(page, "Fell asleep")
    return page.url
