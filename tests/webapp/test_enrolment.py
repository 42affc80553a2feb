from datetime import date, timedelta

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError

from tests.recordings import START, scoring_file, trial_file
from tests.streams import simulated
from tests.webapp.calls import begin_upload, patch, post
from tests.webapp.pressure_steps import cuff, visit
from tests.webapp.report_steps import signed
from tests.webapp.reviewing import start, submit
from tests.webapp.streaming import Sender, paired
from webapp.audit.models import AuditEntry
from webapp.casebook.models import AdverseEvent, Deviation, Medication
from webapp.dashboard import progress
from webapp.devices.models import Chunk
from webapp.enrolment import services
from webapp.enrolment.models import Consent, ConsentVersion, Criterion, PlannedVisit
from webapp.enrolment.schedule import visits_of
from webapp.exports.models import Export
from webapp.mwt.models import LoggedTrial
from webapp.recordings.keepers import kept_hashes
from webapp.reports.signing import signature_faults
from webapp.review.results import final_sets
from webapp.seizures.models import DiaryEntry
from webapp.studies.access import access_to
from webapp.studies.models import Group, Session, Subject
from webapp.studies.services import identity_enter

DAY = START.date()


@pytest.fixture
def form(lab):
    lab.study.store(requires_consent=True)
    return ConsentVersion(study=lab.study).store(name="1.0", effective_on=date(2026, 1, 1))


def consent(subject, form, on=DAY):
    return Consent(subject=subject).store(form=form, signed_on=on)


def withdraw(subject, data_use, on=DAY):
    services.subject_withdraw(
        subject, ended_on=on, end_reason="own_wish", data_use=data_use, reason="Asked"
    )


def upload(client, session, edf):
    with open(edf, "rb") as file:  # noqa: PTH123
        return client.post("/api/v1/recordings/", {"session": session.pk, "file": file})


def test_nothing_is_collected_without_consent(lab, form, edf, coordinator, home):
    seated = visit(lab, "pressure")
    ways_in = (
        lambda: cuff(seated, 0, 120, 80),
        lambda: LoggedTrial(session=lab.session).store(number=1),
        lambda: DiaryEntry(subject=lab.subject).store(date=DAY, time="09:00"),
        lambda: Medication(subject=lab.subject).store(name="M"),
        lambda: paired(lab, f"D{lab.study.devices.count()}"),
    )
    for way in ways_in:
        with pytest.raises(ValidationError, match="S-001 has no consent on record"):
            way()
    assert "no consent" in upload(coordinator, lab.session, edf).text
    assert "no consent" in str(begin_upload(coordinator, lab.session, b"x"))
    assert (
        "no consent"
        in patch(coordinator, f"/api/v1/mwt/sessions/{lab.session.pk}/day/", epworth_total=9).text
    )
    assert "no consent" in coordinator.get(lab.session.get_absolute_url()).text
    assert not any(home.originals.iterdir())
    AdverseEvent(subject=lab.subject).store(term="Harm is always recordable", began_on=DAY)

    consent(lab.subject, form)

    assert all(way() for way in ways_in)
    assert upload(coordinator, lab.session, edf).status_code == 201


def test_consent_must_be_early_enough_current_and_not_in_error(lab, form, edf, coordinator):
    late = consent(lab.subject, form, DAY + timedelta(1))
    assert "which is after 2 Mar 2026" in upload(coordinator, lab.session, edf).text
    late.store(signed_on=DAY)
    newer = ConsentVersion(study=lab.study).store(
        name="2.0", effective_on=DAY + timedelta(10), needs_reconsent=True
    )
    later = Session(subject=lab.subject).store(date=DAY + timedelta(20))

    assert upload(coordinator, lab.session, edf).status_code == 201
    assert "consent again, to version 2.0" in upload(coordinator, later, edf).text
    with pytest.raises(ValidationError, match="in use only from"):
        consent(lab.subject, newer)
    again = consent(lab.subject, newer, later.date)
    assert upload(coordinator, later, edf).status_code == 201
    with pytest.raises(ValidationError, match="has been signed"):
        newer.store(effective_on=DAY)
    again.store(void_reason="Wrong subject")
    assert "consent again" in upload(coordinator, later, edf).text


def test_enrolment_needs_eligibility_consent_and_a_group_of_this_study(lab, form, coordinator):
    adult, ill = (
        Criterion(study=lab.study).store(kind=x, text=x) for x in ("inclusion", "exclusion")
    )
    group, foreign = (Group(study=x).store(name="A") for x in (lab.study, lab.other_study))
    path = f"/api/v1/subjects/{lab.subject.pk}/"

    def enrol(**fields):
        return post(coordinator, f"{path}enrol/", enrolled_on=str(DAY), **fields).text

    def screen(*applying):
        return post(
            coordinator, f"{path}screen/", screened_on=str(DAY), applying=[x.pk for x in applying]
        )

    assert "not been screened" in enrol()
    assert [screen(*x).json()["standing"] for x in ([], [adult, ill])] == ["ineligible"] * 2
    assert "not eligible" in enrol()
    screen(adult)
    assert "no consent" in enrol()
    consent(lab.subject, form)
    assert "Choose their group" in enrol()
    assert "does not exist" in enrol(group=foreign.pk)
    assert '"standing":"enrolled"' in enrol(group=group.pk)
    assert screen(adult).status_code == 400


def test_the_schedule_follows_enrolment_sessions_and_logged_misses(lab, coordinator):
    today = lab.study.today()
    days = {"Past": 5, "Now": 19, "Soon": 27, "Held": 0, "Late": 1, "Missed": 2}
    plan = {
        x: PlannedVisit(study=lab.study).store(name=x, day=y, early_days=1, late_days=1)
        for x, y in days.items()
    }
    PlannedVisit(study=lab.study).store(name="Others", group=Group(study=lab.study).store(name="G"))
    lab.subject.store(standing="enrolled", enrolled_on=today - timedelta(20))
    Session(subject=lab.subject).store(visit="held", date=today - timedelta(19))
    Session(subject=lab.subject).store(visit="Late", date=today - timedelta(17))
    Session(subject=lab.subject).store(visit="Past", date=today, is_cancelled=True)
    Deviation(subject=lab.subject).store(
        missed_visit=plan["Missed"], happened_on=today, notes="Ill"
    )
    plan["Held"].store(name="Baseline")

    assert {x.planned.name: x.state for x in visits_of(lab.subject)} == {
        "Baseline": "In its window",
        "Late": "Outside its window",
        "Missed": "Missed",
        "Past": "Overdue",
        "Now": "Due",
        "Soon": "To come",
    }
    assert [x.planned.name for x in progress.visits_due(lab.study)[0]] == ["Past", "Now", "Soon"]
    month = f"{today - timedelta(15):%Y-%m}"
    assert (
        "Past, overdue" in coordinator.get(f"/studies/{lab.study.pk}/calendar/?month={month}").text
    )


def test_withdrawal_stops_collection_but_takes_an_earlier_file_if_data_is_kept(
    lab, edf, coordinator
):
    device, _ = paired(lab)
    later = Session(subject=lab.subject).store(date=DAY + timedelta(7))

    withdraw(lab.subject, "used")

    later.refresh_from_db()
    assert (later.is_cancelled, device.placement) == (True, None)
    assert "withdrew on 2 Mar" in upload(coordinator, later, edf).text
    assert upload(coordinator, lab.session, edf).status_code == 201
    assert (
        post(
            coordinator, "/api/v1/sessions/", subject=lab.subject.pk, date="2199-01-01"
        ).status_code
        == 400
    )
    withdraw(lab.subject, "excluded")
    assert "withdrew" in upload(coordinator, lab.session, edf).text


def test_excluded_data_leaves_outcomes_training_and_exports_until_reinstated(lab, edf, admin):
    submit(lab, start(lab, lab.scored(edf), "correct", ["scorer"]), "scorer")
    cuff(visit(lab, "pressure"), 0, 120, 80)
    post(admin, "/api/v1/exports/", study=lab.study.pk)

    def in_use():
        figures = progress.outcomes(access_to(lab.users["admin"], lab.study))["rows"]
        return final_sets(lab.study).count(), len(figures)

    assert in_use() == (1, 2)
    withdraw(lab.subject, "excluded")
    assert (in_use(), Export.objects.count()) == ((0, 0), 0)
    services.subject_reinstate(lab.subject, reason="The wrong subject")
    assert in_use() == (1, 2)


def test_erasure_removes_identity_and_files_but_not_another_subjects_copy(
    lab, edf, home, admin, tmp_path, django_capture_on_commit_callbacks
):
    recording = lab.scored(edf)
    lab.upload(scoring_file(tmp_path / "s.edf", (0, 30, "Zebedee")), recording=str(recording.pk))
    identity_enter(subject=lab.subject, user=lab.users["admin"], full_name="Zebedee")
    report = signed(lab)
    shared = lab.upload(twin := trial_file(tmp_path / "t.edf", seed=3), file_name="Zebedee.edf")
    lab.upload(twin, visit(lab, "mwt", "S-002"))
    sender = Sender(paired(lab)[1], simulated())
    sender.send(range(3))
    url, fields = f"/subjects/{lab.subject.pk}/erase/", {"code": "S-001", "reason": "Asked"}
    assert "No withdrawal" in admin.post(url, fields).text
    withdraw(lab.subject, "to_erase")
    assert "Data to erase" in admin.get("/").text
    assert "Type S-001" in admin.post(url, fields | {"code": "S-002"}).text

    with django_capture_on_commit_callbacks(execute=True):
        admin.post(url, fields)

    left = {each.name for each in home.originals.glob("*/*")}
    assert left == {
        shared.sha256,
        report.signature.files["full"],
        report.signature.files["patient"],
    }
    assert not list(home.stores.glob(f"*/{recording.sha256}*"))
    assert (kept_hashes(), list(signature_faults())) == ({shared.sha256}, [])
    assert (sender.send().json()["stored"][3:], Chunk.objects.count()) == ([], 0)
    assert [x for x in apps.get_models() if "Zebedee" in str(list(x._base_manager.values()))] == []
    assert "erased" in admin.get(f"/recordings/{recording.pk}/viewer/").text
    assert admin.get(f"/recordings/{shared.pk}/original/").status_code == 403
    assert (
        "this is final"
        in admin.post(f"/subjects/{lab.subject.pk}/reinstate/", {"reason": "R"}).text
    )


def test_outcomes_by_group_follow_the_data(lab):
    first, second = (Group(study=lab.study).store(name=x) for x in "AB")
    for code, group, systolic in (("1", first, 120), ("2", first, 130), ("3", second, 150)):
        session = visit(lab, "pressure", code)
        session.subject.store(group=group)
        reading = cuff(session, 0, systolic, 80)

    def systolic():
        rows = progress.outcomes(access_to(lab.users["monitor"], lab.study))["rows"]
        return [(x[2], x[3], x[6], x[7] and round(x[7], 2)) for x in rows if "systolic" in x[0]]

    assert systolic() == [("A", 2, 125, 7.07), ("B", 1, 150, None)]
    reading.store(systolic_mmhg=160)
    assert systolic()[1] == ("B", 1, 160, None)


def test_search_finds_names_only_for_those_who_may_see_them_and_notes_it(lab, coordinator):
    identity_enter(subject=lab.subject, user=lab.users["admin"], full_name="Zebedee Quux")
    Medication(subject=lab.subject).store(name="Modafinil")
    Subject(study=lab.other_study).store(code="THEIRS", notes="Modafinil")
    url = f"/studies/{lab.study.pk}/search/"

    assert "Zebedee" not in lab.client("monitor").post(url, {"q": "quux"}).text
    assert not AuditEntry.objects.filter(action="viewed").exists()
    assert "Zebedee" in coordinator.post(url, {"q": "quux"}).text
    assert AuditEntry.objects.filter(action="viewed").count() == 1
    found = coordinator.post(url, {"q": "modaf"}).text
    assert ("Medication of S-001" in found, "THEIRS" in found) == (True, False)


def test_the_gate_is_not_passed_by_editing_or_by_an_earlier_time(lab, form, coordinator):
    day = f"/api/v1/mwt/sessions/{lab.session.pk}/day/"
    assert patch(coordinator, day, device_ahead_s=5).status_code == 200
    assert "no consent" in patch(coordinator, day, epworth_total=9).text
    consent(lab.subject, form)
    cuff(seated := visit(lab, "pressure"), 0, 120, 80)

    for change in (
        lambda: cuff(seated, -1440, 120, 80),
        lambda: seated.store(date=DAY - timedelta(1)),
    ):
        with pytest.raises(ValidationError, match="which is after 1 Mar"):
            change()
    later = Session(subject=lab.subject).store(date=DAY + timedelta(7))
    withdraw(lab.subject, "used")
    with pytest.raises(ValidationError, match="withdrew"):
        later.store(is_cancelled=False)
