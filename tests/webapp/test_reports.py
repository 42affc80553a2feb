import hashlib
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, connection, transaction
from PIL import Image
from pypdf import PdfReader

from tests.monitoring import monitoring_file
from tests.pdf import pdf_text
from tests.pressures import deflation, deflations_file
from tests.webapp.calls import PASSWORD, patch, post
from tests.webapp.pressure_steps import cuff, visit
from tests.webapp.report_steps import content, drafted, signed, try_sign
from tests.webapp.reviewing import event, start, submit
from webapp.audit.models import AuditEntry
from webapp.blood_pressure.services import rules_save
from webapp.casebook.models import AdverseEvent, Deviation, Medication
from webapp.recordings.originals import original_path
from webapp.recordings.services import recording_move, recording_set_aside
from webapp.reports.models import Report, Signature
from webapp.reports.signing import signature_faults
from webapp.studies.models import Session, Site, Subject
from webapp.studies.services import identity_enter


def pdf(client, report, copy="full"):
    return client.get(f"/reports/{report.pk}/{copy}.pdf").content


def pages(client, report, copy="full"):
    return PdfReader(BytesIO(pdf(client, report, copy))).pages


def is_listed_as_changed(lab):
    return (
        "Data changed</span>" in lab.client("monitor").get(f"/studies/{lab.study.pk}/reports/").text
    )


@pytest.fixture
def seated(lab):
    session = visit(lab, "pressure")
    cuff(session, 0, 150, 95)
    cuff(session, 2, 146, 91)
    return session


def test_a_draft_says_so_on_every_page_and_a_signed_one_names_its_signer(lab, edf, admin):
    lab.scored(edf)
    report = drafted(lab)
    assert all("Not signed" in each.extract_text() for each in pages(admin, report))

    assert try_sign(lab, report).status_code == 200

    first, *others = (" ".join(each.extract_text().split()) for each in pages(admin, report))
    signature = Signature.objects.get()
    assert signature.sha256 == hashlib.sha256(signature.content.encode()).hexdigest()
    for words in (
        "How long could the subject stay awake?",
        "Mean sleep latency was 2.5 min",
        "Sleepy.",
    ):
        assert words in first
    for words in (
        "Clinician One",
        "am responsible",
        f"{signature.signed_at:%H:%M:%S} UTC",
        signature.sha256,
    ):
        assert words in first
        assert words in admin.get(report.get_absolute_url()).text
    assert all("Clinician One" in each and "raft" not in each for each in others)
    for title in (
        "Example traces",
        "Signal quality",
        "Deviations",
        "Method",
        "Evidence for the model",
    ):
        assert title in " ".join(others)


def test_signing_needs_the_password_results_an_interpretation_and_the_draft_that_was_read(
    lab, seated
):
    assert "no results" in try_sign(lab, drafted(lab)).text
    assert "interpretation first" in try_sign(lab, drafted(lab, seated, " ")).text
    report = drafted(lab, seated)
    seen = content(lab, report)["digest"]
    cuff(seated, 4, 190, 100)

    assert "changed since you opened" in try_sign(lab, report, seen=seen).text
    for _ in range(5):
        assert "not correct" in try_sign(lab, report, password="wrong").text
    assert "Too many failed" in try_sign(lab, report, password=PASSWORD).text
    assert (
        AuditEntry.objects.filter(action="sign_in_failed", reason__contains="signing").count() == 5
    )
    assert not Signature.objects.exists()


def test_a_change_flags_it_and_an_amendment_keeps_the_old_version(lab, seated, admin):
    old = signed(lab, seated)
    frozen, clinician = pdf(admin, old), lab.client("clinician")
    assert (
        "cannot change" in patch(clinician, f"/api/v1/reports/{old.pk}/", interpretation="X").text
    )
    assert not is_listed_as_changed(lab)

    added = cuff(seated, 4, 100, 60)

    assert content(lab, old)["changes"] == [f"{added}: new."]
    assert is_listed_as_changed(lab)
    assert "whose data has changed" in clinician.get("/").text
    assert "148/93" in admin.get(old.get_absolute_url()).text
    amend = f"/api/v1/reports/{old.pk}/amend/"
    new = Report.objects.get(pk=post(clinician, amend, reason="A reading was missing").json()["id"])
    assert post(clinician, amend, reason="Twice").status_code == 400
    assert try_sign(lab, new).status_code == 200
    assert list(old.versions().values_list("number", "status")) == [
        (1, "superseded"),
        (2, "signed"),
    ]
    assert pdf(admin, old) == frozen
    for words in ("132/82", "A reading was missing", old.signature.sha256):
        assert words in pdf_text(pdf(admin, new))
    assert not is_listed_as_changed(lab)


def test_what_a_report_rests_on_flags_it_and_nothing_else_does(lab, edf):
    recording, user = lab.scored(edf), lab.users["coordinator"]
    identity_enter(subject=lab.subject, user=user, full_name="A")
    medication = Medication(subject=lab.subject).store(name="M")
    report, day = signed(lab), lab.session.date
    elsewhere = Session(subject=Subject(study=lab.study).store(code="S-002")).store(date=day)

    def flags(change):
        with transaction.atomic():
            change()
            found = (bool(content(lab, report)["changes"]), is_listed_as_changed(lab))
            transaction.set_rollback(True)
        return found

    def review():
        submit(lab, start(lab, recording, "correct", ["scorer"]), "scorer", event(20, 5))

    for change in (
        review,
        lambda: recording.mwt_trials.get().store(lights_out_s=30),
        lambda: recording_set_aside(recording, reason="Wrong"),
        lambda: recording_move(recording, session=elsewhere, reason="Wrong"),
        lambda: Deviation(subject=lab.subject).store(
            session=lab.session, happened_on=day, notes="N"
        ),
        lambda: medication.store(dose="Doubled"),
        lambda: identity_enter(subject=lab.subject, user=user, full_name="B"),
    ):
        assert flags(change) == (True, True)
        recording.refresh_from_db()
    for change in (
        lambda: start(lab, recording, "correct", ["scorer"]),
        lambda: lab.subject.store(notes="Prefers mornings"),
        lambda: medication.store(stopped_on="2026-04-01"),
        lambda: identity_enter(subject=lab.subject, user=user, full_name="A", contact="New"),
        lambda: Site(study=lab.study).store(name="New letterhead"),
    ):
        assert flags(change) == (False, False)


def test_the_database_refuses_to_change_a_signature_and_verify_sees_past_it(lab, seated, admin):
    report = signed(lab, seated)
    assert list(signature_faults()) == []
    for statement in ("UPDATE reports_signature SET content = ''", "DELETE FROM reports_signature"):
        with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
            connection.cursor().execute(statement)

    path = original_path(report.signature.files["full"])
    path.unlink()
    path.write_bytes(b"%PDF forged")
    drop = "no_update" if connection.vendor == "sqlite" else "append_only ON reports_signature"
    connection.cursor().execute(f"DROP TRIGGER signature_{drop}")
    forged = report.signature.content.replace("Sleepy", "Alert")
    Signature._base_manager.update(
        content=forged, sha256=hashlib.sha256(forged.encode()).hexdigest()
    )

    assert list(signature_faults()) == [
        f"Signed report {report.pk} was altered.",
        f"The full PDF of signed report {report.pk} is missing or altered.",
    ]
    assert "not what was signed" in admin.get(report.get_absolute_url()).text
    assert admin.get(f"/reports/{report.pk}/full.pdf").status_code == 403


def test_letterhead_paper_and_names_in_any_script(lab, seated, admin):
    Image.new("RGB", (900, 300), "teal").save(logo := BytesIO(), "JPEG")
    fields = {"name": "Клиника #panic()", "address": "東京 *1*", "paper": "us-letter"}
    url = f"/studies/{lab.study.pk}/sites/new/"
    assert (
        "no PNG or JPEG"
        in admin.post(url, fields | {"logo": SimpleUploadedFile("l.png", b"<svg/>")}).text
    )
    admin.post(url, fields | {"logo": SimpleUploadedFile("l.jpg", logo.getvalue())})
    names = "王 한 Ωμ محمد שלום नम สม"
    identity_enter(subject=lab.subject, user=lab.users["admin"], full_name=names)
    lab.users["clinician"].store(full_name="Nguyễn 山田")

    report = signed(lab, seated, "$x$ ] <b> " + "Many words. " * 320)

    first = pages(admin, report, "named")[0]
    assert (first.mediabox.width, first.mediabox.height, len(first.images)) == (612, 792, 1)
    text = pdf_text(pdf(admin, report, "named"))
    for words in ("Клиника #panic()", "東京 *1*", "王", "한", "Ωμ", "Nguyễn", "山田", "$x$ ] <b>"):
        assert words in text
    assert "王" not in pdf_text(pdf(admin, report))
    assert "<b>" not in admin.get(report.get_absolute_url()).text
    assert lab.client("monitor").get(f"/reports/{report.pk}/named.pdf").status_code == 403
    assert AuditEntry.objects.filter(action="viewed", object_type="studies.identity").count() == 2
    (for_patient,) = pages(admin, report, "named-patient")
    assert "Their average was 148/93" in " ".join(for_patient.extract_text().split())


def test_a_letter_that_no_font_has_is_refused_rather_than_signed_as_a_box(lab, seated):
    assert "No font on the server has" in try_sign(lab, drafted(lab, seated, "A \U00030000")).text


def test_each_kind_answers_its_question(lab, monitored, tmp_path, admin):
    lab.scored(monitoring_file(tmp_path / "m.edf"), monitored)
    dialysis, day, paired = (
        visit(lab, "dialysis"),
        visit(lab, "ambulatory"),
        visit(lab, "validation", device="D"),
    )
    for minutes, systolic in ((0, 150), (15, 130), (30, 85)):
        cuff(dialysis, minutes, systolic, 60)
        cuff(day, minutes, systolic, 60)
    lab.scored(deflations_file(tmp_path / "p.edf", deflation(), deflation()), paired)
    for minutes in (0.5, 2.5):
        cuff(paired, minutes, 120, 80)
    validation = signed(lab, device="D")
    answers = {
        signed(lab, monitored): "1 possible seizure was found",
        signed(lab, dialysis): "Yes, by the Nadir definition. The lowest reading was 85/60",
        signed(lab, day): "not valid, so this cannot be said",
        validation: "allows no verdict yet: the study has 1 of 85 subjects",
    }

    for report, answer in answers.items():
        assert answer in " ".join(pages(admin, report)[0].extract_text().split())
    assert "Example trace" in pdf_text(pdf(admin, validation))
    assert content(lab, validation)["changes"] == []
    rules_save(lab.study, pair_within_min=9)
    assert content(lab, validation)["changes"] == ["The study's rules: changed."]


def test_a_blinded_reader_gets_no_report_of_that_session(lab, edf):
    recording = lab.scored(edf)
    report = signed(lab, text="tell-tale")
    start(lab, recording, "independent", ["admin"], hides_machine=True)
    blinded = lab.client("admin")

    for url in (report.get_absolute_url(), f"/reports/{report.pk}/full.pdf"):
        assert blinded.get(url).status_code == 404
    for page in ("reports/?q=tell", "search/?q=tell", "audit/?q=tell", "audit.csv", "outcomes/"):
        assert "tell-tale" not in blinded.get(f"/studies/{lab.study.pk}/{page}").text
    assert "blinded" in post(blinded, "/api/v1/exports/", study=lab.study.pk).text


def test_a_dangerous_reading_and_that_days_adverse_event_are_not_played_down(lab, admin):
    cuff(session := visit(lab, "pressure"), 0, 225, 130)
    AdverseEvent(subject=lab.subject).store(term="Collapse", began_on=session.date)
    report = drafted(lab, session)

    assert "Beyond the study's alert limits" in pages(admin, report)[0].extract_text()
    assert "Collapse" in pdf_text(pdf(admin, report))
    assert "without delay" in pdf_text(pdf(admin, report, "patient"))
