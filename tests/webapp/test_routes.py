"""Every route and method, as each role, as an outsider, as a device and as nobody."""

import shutil
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from tests.monitoring import monitoring, monitoring_file, pros_file
from tests.pressures import deflation, deflations_file
from tests.recordings import scoring_file, trial_file
from tests.streams import simulated
from tests.webapp.learning_steps import kept_model
from tests.webapp.pressure_steps import cuff, visit
from tests.webapp.report_steps import content, drafted, signed
from tests.webapp.reviewing import event, part, start, submit
from tests.webapp.route_table import CALLS, DIARY, OPEN_ROUTES, OWN_ROUTES, PROFILE, SIGNED_IN
from tests.webapp.streaming import Sender, paired
from webapp.accounts.services import token_issue
from webapp.analysis.model_registry import model_activate
from webapp.analysis.models import Label
from webapp.analysis.services import run_start
from webapp.audit.models import AuditEntry
from webapp.blood_pressure.calibrating import calibration_fit
from webapp.blood_pressure.importing import import_save
from webapp.blood_pressure.models import Deflation, Symptom
from webapp.casebook.models import AdverseEvent, Deviation, Medication, Query
from webapp.devices.files import file_offer
from webapp.enrolment.models import Consent, ConsentVersion, Criterion, PlannedVisit
from webapp.exports.services import export_start
from webapp.imports.models import Upload
from webapp.imports.profiles import profile_keep
from webapp.imports.uploads import upload_begin
from webapp.jobs.execution import execute
from webapp.jobs.services import job_cancel
from webapp.learning import trainings
from webapp.live.alerts import Finding, alert_raise
from webapp.mwt.models import LoggedMark, LoggedTrial, MwtProtocol
from webapp.pros.models import StudyProfile
from webapp.pros.trainings import training_start
from webapp.pros.trials import trial_start
from webapp.seizures.models import DiaryEntry
from webapp.studies.access import access_to
from webapp.studies.models import Group, Session, Site, Subject
from webapp.studies.services import identity_enter
from webapp.viewer.models import Montage


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            namespace = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes(pattern.url_patterns, prefix + namespace)
        else:
            yield prefix + pattern.name, pattern.callback


def test_no_route_or_api_method_is_missing_from_the_table():
    known = {(call.name, call.method) for call in CALLS}
    for name, view in routes(get_resolver().url_patterns):
        if name not in OPEN_ROUTES | OWN_ROUTES:
            assert name in {call.name for call in CALLS}
            for method in set(getattr(view, "actions", {})) - {"head"}:
                assert method == "put" or (name, method) in known


def seizure_rows(lab, monitored, tmp_path):
    packed = pros_file(tmp_path / "a.pros", monitoring(6, ()), rate_hz=50, factor_for_all=4)
    recovered = lab.confirmed(packed, monitored)
    reviewed = lab.scored(monitoring_file(tmp_path / "b.edf", 6, ()), monitored)
    submit(lab, start(lab, reviewed, "correct", ["scorer"]), "scorer", event(0, 3, "chewing"))
    admin = lab.users["admin"]
    training = training_start(study=lab.study, pattern="chew", user=admin)
    trial = trial_start(recording=recovered, user=admin, profile="seizures")
    return {
        "monitored": monitored,
        "recovered": recovered,
        "recovery": recovered.recovery,
        "detections": recovered.runs.get().annotation_set,
        "triage": part(start(lab, recovered, "correct", ["scorer"]), "scorer"),
        "entry": DiaryEntry(subject=lab.subject).store(**DIARY),
        "pros_profile": StudyProfile(study=lab.study).store(**PROFILE | {"name": "P"}),
        "pros_trial": trial.store(sha256=recovered.sha256),
        "pros_training": training,
        "pros_training_job": training.job,
    }


def pressure_rows(lab, tmp_path):
    validation, placement = visit(lab, "validation", device="D"), visit(lab, "placement")
    lab.scored(deflations_file(tmp_path / "p.edf", *[deflation()] * 3), validation)
    rows = "".join(f"9:0{2 * at}:30,190,80\n" for at in range(3))
    user = lab.users["admin"]
    table = import_save(validation, f"time,sys,dia\n{rows}".encode(), {}, user=user, file_name="t")
    keys = list(Deflation.objects.values_list("pk", flat=True))
    return {
        "paired": validation,
        "placement": placement,
        "sensed": visit(lab, "sensors"),
        "placed": lab.scored(deflations_file(tmp_path / "q.edf", deflation()), placement),
        "table": table,
        "cuff": table.readings.first(),
        "symptom": Symptom(session=validation).store(notes="N"),
        "deflation": Deflation.objects.first(),
        "deflations": SimpleNamespace(pk=keys),
        "calibration": calibration_fit(
            study=lab.study, user=user, deflations=keys, reason="R", device="D"
        ),
        "alert": validation.pressure_alerts.first(),
    }


def live_rows(lab):
    device, token = paired(lab)
    sender = Sender(token, simulated())
    sender.send(range(3))
    alert_raise(sender.stream, Finding("silence", "0", "Stopped", 0, 0))
    sent = file_offer(device, name="c", size_bytes=99, sha256="1" * 64, recorded_at=timezone.now())
    return {
        "device": device,
        "device_assignment": device.placement,
        "stream": sender.stream,
        "live_alert": sender.stream.alerts.get(),
        "sent": sent,
        "bridge": SimpleNamespace(pk=0, client=sender.client),
    }


def test_the_pages_of_ones_own_account_need_a_sign_in(client):
    for name in OWN_ROUTES:
        assert client.get(reverse(name)).url.startswith(reverse("account_login")), name


def study_rows(lab):
    study, subject, day = lab.study, lab.subject, lab.session.date
    form = ConsentVersion(study=study).store(name="1", effective_on=day)
    first, second = visit(lab, "pressure"), visit(lab, "pressure")
    for session in (first, second):
        cuff(session, 0, 120, 80)
    report, draft = signed(lab, first), drafted(lab, second)
    export = export_start(access_to(lab.users["admin"], study), format="fhir")
    execute(export.job_id)
    return {
        "site": Site(study=study).store(name="S"),
        "group": Group(study=study).store(name="G"),
        "planned-visit": PlannedVisit(study=study).store(name="V"),
        "criterion": Criterion(study=study).store(text="C"),
        "consent-form": form,
        "consent": Consent(subject=subject).store(form=form, signed_on=day, void_reason="R"),
        "eligible": Subject(study=study).store(code="E1", standing="eligible"),
        "enrolled": Subject(study=study).store(code="E2", standing="enrolled"),
        "medication": Medication(subject=subject).store(name="M"),
        "adverse-event": AdverseEvent(subject=subject).store(term="T", began_on=day),
        "deviation": Deviation(subject=subject).store(notes="N", happened_on=day),
        "query": Query(subject=subject, raised_by=lab.users["monitor"]).store(question="Q"),
        "signed": report,
        "draft": draft,
        "seen": SimpleNamespace(pk=content(lab, draft)["digest"]),
        "export": export,
    }


@pytest.fixture
def rows(lab, edf, monitored):
    recording = lab.scored(edf)
    for_pressure = pressure_rows(lab, edf.parent)
    for_seizures = seizure_rows(lab, monitored, edf.parent)
    user = lab.users["coordinator"]
    identity_enter(subject=lab.subject, user=user, full_name="N")
    scoring = scoring_file(edf.with_name("scoring.edf"), (0, 30, "Note"))
    lab.upload(scoring, recording=str(recording.pk))
    asking = Upload(session=lab.session, uploaded_by=user).store(
        file_name="a",
        size_bytes=9,
        status="asking",
        question={"key": "recording", "text": "?", "choices": []},
    )
    earlier = Session(subject=lab.subject).store(date="2026-02-01")
    files = (
        trial_file(edf.with_name(f"{n}.edf"), duration_s=20, asleep=(), seed=n) for n in range(3)
    )
    spare, open_one, final_one = (lab.confirmed(each, earlier) for each in files)
    review = start(lab, open_one, "independent", ["scorer", "scorer2"], adjudicator="clinician")
    final = start(lab, final_one, "independent", ["scorer"])
    chosen = {
        "study": lab.study,
        "model": kept_model(lab, "wake-network-5s"),
        "user": lab.users["admin"],
    }
    training = trainings.testing_start(annotation_sets=[submit(lab, final, "scorer")], **chosen)
    row = {"channel": "EEG O1-M2", "reference": None, "is_against_average": False, "role": None}
    row |= {"high_pass_hz": None, "low_pass_hz": None, "per_mm": None}
    return {
        **study_rows(lab),
        **for_seizures,
        **for_pressure,
        **live_rows(lab),
        "protocol": MwtProtocol(study=lab.study).store(),
        "logged": (logged := LoggedTrial(session=lab.session).store(number=1)),
        "note": LoggedMark(trial=logged).store(note="N"),
        "spare": spare,
        "training": training,
        "training_job": training.job,
        "model": chosen["model"],
        "activation": model_activate(reason="Better", **chosen),
        "review": review,
        "assignment": part(review, "scorer"),
        "submitted": part(final, "scorer"),
        "newcomer": lab.users["admin"],
        "label": Label(study=lab.study).store(name="arousal"),
        "montage": Montage(study=lab.study, saved_by=lab.users["admin"]).store(
            name="M", rows=[row]
        ),
        "annotations": recording.annotation_sets.get(run=None),
        "asking": asking,
        "receiving": upload_begin(session=lab.session, user=user, file_name="b", size_bytes=99),
        "profile": profile_keep(recording, "Headband"),
        "later": Session(subject=lab.subject).store(date="2026-04-01"),
        "study": lab.study,
        "membership": lab.study.memberships.get(user__username="scorer"),
        "subject": lab.subject,
        "session": lab.session,
        "recording": recording,
        "trial": recording.mwt_trials.get().store(lights_on_s=100),
        "run": recording.runs.get(),
        "queued": run_start(recording=recording, kind="microsleep", user=user).job,
        "cancelled": job_cancel(run_start(recording=recording, kind="microsleep", user=user).job),
        "token": token_issue(user=lab.users["scorer"], name="Script")[0],
    }


def send(client, call, rows, edf):
    """Return the status and whether anything was changed, then undo it."""
    url = reverse(call.name, args=[rows[call.row].pk, *call.extra] if call.row else []) + call.query
    rows["asking"].path.unlink(missing_ok=True)
    shutil.copy(edf.with_name("scoring.edf"), rows["asking"].path)
    with edf.open("rb") as file, transaction.atomic():
        values = {f"@{name}": row.pk for name, row in rows.items()} | {"@file": file}
        values["@table_file"] = SimpleUploadedFile("t.csv", b"time,sys,dia\n10:00,120,80")
        data = {name: values.get(str(value), value) for name, value in call.data.items()}
        is_json = call.name.startswith("api:") and call.method != "get" and "file" not in data
        options = {"content_type": "application/json"} if is_json else {}
        entries = AuditEntry.objects.count()
        response = getattr(client, call.method)(url, data, **options)
        changed = AuditEntry.objects.count() != entries
        transaction.set_rollback(True)
    to_sign_in = response.get("Location", "").startswith(reverse("account_login"))
    return 401 if to_sign_in else response.status_code, changed


def refusal_for(who, call):
    if who in ("nobody", "device") or call.allowed == {"device"}:
        return 401
    if call.name == "token_revoke":
        return 404
    if (who, call.row) == ("scorer", "export"):  # they are blinded to a recording in it
        return 404
    if call.allowed == {"outsider"}:
        return 403
    if who == "outsider":
        return 404 if call.row else 400  # a parent named in the body "does not exist"
    return 403


@pytest.mark.parametrize(
    "callers",
    [["admin"], sorted(SIGNED_IN - {"admin"} | {"device", "nobody"})],
    ids=["admin", "others"],
)
def test_each_route_admits_exactly_its_roles(lab, rows, edf, callers):
    wrong, unnamed = [], {"device": rows["bridge"].client, "nobody": Client()}
    for who in callers:
        client = unnamed.get(who) or lab.client(who)
        for call in CALLS:
            status, changed = send(client, call, rows, edf)
            if who in call.allowed:
                is_right = status < (300 if call.method == "get" else 400)
            else:
                is_right = (status, changed) == (refusal_for(who, call), False)
            wrong += [(who, call.name, call.method, status)] * (not is_right)
    assert wrong == []


def test_lists_hold_nothing_of_another_study(lab, rows):
    outsider, admin = lab.client("outsider"), lab.client("admin")
    for call in CALLS:
        if call.method == "get" and call.name.endswith("-list"):
            ours, theirs = (
                {row["id"] for row in client.get(reverse(call.name)).json()["results"]}
                for client in (admin, outsider)
            )
            assert ours, call
            assert not ours & theirs, call
    for name in ("home", "studies:list", "site_trail", "review:queue"):
        text = outsider.get(reverse(name)).text
        assert "WAKE" not in text
        assert "S-001" not in text
