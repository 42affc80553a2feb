import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path

import edfio
import mne
import mne_bids
import numpy as np
import openpyxl
import pytest
from django.apps import apps
from fhir.resources.R4B.bundle import Bundle

from tests.monitoring import monitoring, pros_file
from tests.recordings import START
from tests.webapp.calls import post
from tests.webapp.pressure_steps import cuff, visit
from tests.webapp.report_steps import signed
from tests.webapp.reviewing import event, start, submit
from webapp.analysis.models import Label
from webapp.blood_pressure.models import Symptom
from webapp.casebook.models import AdverseEvent, Deviation, Medication, Query
from webapp.common import spreadsheets
from webapp.enrolment.models import Consent, ConsentVersion, PlannedVisit
from webapp.exports.models import Export
from webapp.recordings.services import rate_correct
from webapp.seizures.models import DiaryEntry
from webapp.studies.models import Group, InStudy, Site
from webapp.studies.services import identity_enter

NAME, DAY = "Zebedee", START.date()
# Auricle writes these itself, and acts on them.
NOT_FREE = re.compile(
    r"sha256|time_zone|digest|^kind$|^key$|^method|^edit$|^pattern$|^refusal$|logo_png|^content$"
)


def exported(lab, kind, **fields):
    admin = lab.client("admin")
    key = post(admin, "/api/v1/exports/", study=lab.study.pk, format=kind, **fields).json()["id"]
    lab.work()
    assert Export.objects.get(pk=key).job.error == ""
    response = admin.get(f"/api/v1/exports/{key}/file/")
    return response["Content-Disposition"], b"".join(response)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def tables(lab, **fields):
    files = members(exported(lab, "csv", **fields)[1])
    texts = {
        name[:-4]: data.decode("utf-8-sig") for name, data in files.items() if name.endswith(".csv")
    }
    return {name: list(csv.DictReader(io.StringIO(text))) for name, text in texts.items()}


def named_file(path, edf):
    """With the name in each field of its header, in a channel's label and unit, and in notes."""
    signals = list(edfio.read_edf(edf, lazy_load_data=False).signals)
    about = {"transducer_type": NAME, "prefiltering": NAME, "physical_dimension": NAME}
    signals.append(edfio.EdfSignal(signals[0].data, 200, label=f"EEG {NAME}", **about))
    edfio.Edf(
        signals,
        patient=edfio.Patient(code=NAME, name=NAME, birthdate=date(1931, 4, 23), additional=[NAME]),
        recording=edfio.Recording(
            startdate=DAY,
            equipment_code=NAME,
            investigator_technician_code=NAME,
            hospital_administration_code=NAME,
        ),
        starttime=START.time(),
        annotations=[
            edfio.EdfAnnotation(5, None, f"{NAME} coughs"),
            edfio.EdfAnnotation(9, None, "Lights off"),
        ],
    ).write(path)
    return path


@pytest.fixture
def filled(lab, edf, monitored, tmp_path):
    """A study with a row in every exported table."""
    study, subject, user = lab.study, lab.subject, lab.users["admin"]
    subject.store(
        sex="male",
        enrolled_on=date(2026, 2, 27),
        site=Site(study=study).store(name="S"),
        group=Group(study=study).store(name="G"),
    )
    identity_enter(
        subject=subject, user=user, full_name=f"{NAME} Ørn", birth_date=date(1931, 4, 23)
    )
    Consent(subject=subject).store(
        form=ConsentVersion(study=study).store(name="1", effective_on=DAY), signed_on=DAY
    )
    PlannedVisit(study=study).store(name="Baseline")
    lab.session.store(visit="Baseline", notes="=1+1")
    Label(study=study).store(name=NAME)
    recording = lab.scored(named_file(tmp_path / "named.edf", edf))
    submit(
        lab,
        start(lab, recording, "correct", ["scorer"]),
        "scorer",
        event(20, 5, NAME, comment=NAME),
    )
    lab.scored(pros_file(tmp_path / "a.pros", monitoring()), monitored)
    seated = visit(lab, "pressure")
    cuff(seated, 0, 150, 95, pulse_bpm=61)
    Symptom(session=seated).store(noted_at=seated.cuff_readings.get().taken_at, notes="N")
    DiaryEntry(subject=subject).store(date=DAY, time="09:00")
    Medication(subject=subject).store(name="M", started_on=date(1931, 4, 23))
    AdverseEvent(subject=subject).store(term="T", began_on=DAY)
    Deviation(subject=subject).store(notes="N", happened_on=DAY)
    Query(subject=subject, raised_by=user).store(question="Q")
    return recording


def plant_name_everywhere():
    """In every text column that has no choices, whichever table it is or will be in."""
    for model in apps.get_models():
        if issubclass(model, InStudy) and model.__name__ not in (
            "Event",
            "Series",
            "Label",
            "Mark",
        ):
            for field in model._meta.concrete_fields:
                is_text = field.get_internal_type() in ("CharField", "TextField")
                if (
                    is_text
                    and not field.choices
                    and not NOT_FREE.search(field.name)
                    and field.name != "format"
                ):
                    for row in model._base_manager.all():
                        if not field.name.endswith("_reason") and getattr(row, "position", 3) == 3:
                            model._base_manager.filter(pk=row.pk).update(
                                **{field.name: f"{NAME}{row.pk}"}
                            )
    apps.get_model("accounts.User")._base_manager.update(full_name=NAME)


def test_a_name_in_every_field_and_header_is_nowhere_in_a_deidentified_export(lab, filled):
    plant_name_everywhere()
    signed(lab, text=NAME)
    telling = re.compile(
        f"{NAME}|1931|2026-0|MAR-2026|02\\.03\\.26|{filled.sha256}".encode(), re.IGNORECASE
    )

    def all_of(kind, **fields):
        file_name, content = exported(lab, kind, **fields)
        parts = {"": content} if kind == "fhir" else members(content)
        # Signals' bytes and random ids may spell a year by chance.
        whole = b"\n".join([file_name.encode(), *map(str.encode, parts), *parts.values()])
        return re.sub(rb"[0-9a-f]{8}-[0-9a-f-]{27}|\.\d*1931|1931\d", b"", whole)

    for kind in Export.Format.values:
        assert telling.findall(all_of(kind)) == [], kind
        assert NAME.encode() in all_of(kind, is_identified=True), kind
    assert all(tables(lab).values())


def test_tables_are_tidy_and_the_dictionary_has_each_column(lab, filled):
    signed(lab)
    found = tables(lab)

    described = {(x["table"], x["column"]) for x in found.pop("dictionary") if x["meaning"]}
    assert described == {(name, column) for name, rows in found.items() for column in rows[0]}
    (subject,), (reading,) = found["subjects"], found["pressures"]
    assert (subject["age_years"], subject["group"], subject["enrolled_day"]) == (
        "90",
        "group 1",
        "0",
    )
    assert (reading["taken_day"], reading["taken_time"], reading["systolic_mmhg"]) == (
        "3",
        "09:00:00",
        "150",
    )
    assert found["medications"][0]["started_day"] == ""
    assert (found["sessions"][0]["visit"], found["mwt_trials"][0]["sleep_latency_s"]) == (
        "visit 1",
        "150.0",
    )
    assert {("reviewed", "label 1"), ("imported", "other label"), ("imported", "Lights off")} < {
        (x["source"], x["label"]) for x in found["events"]
    }
    assert tables(lab)["subjects"][0]["subject"] == subject["subject"]
    assert (
        f'"S-001","{subject["subject"]}"'
        in lab.client("admin").get(f"/studies/{lab.study.pk}/exports/key.csv").text
    )


def test_a_cell_that_starts_with_an_equals_sign_stays_text(lab):
    lab.session.store(notes="=1+1\x07")

    book = openpyxl.load_workbook(io.BytesIO(exported(lab, "xlsx", is_identified=True)[1]))

    cell = book["sessions"][2][-1]
    assert (cell.value, cell.data_type) == ("=1+1 ", "s")
    assert tables(lab, is_identified=True)["sessions"][0]["notes"] == "'=1+1\x07"


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 2)
    spreadsheets.write_workbook(tmp_path / "b.xlsx", [("t", ["n"], ([x] for x in range(3)))])
    sheets = {
        x.title: [y for (y,) in x.values] for x in openpyxl.load_workbook(tmp_path / "b.xlsx")
    }
    assert sheets == {"t": ["n", 0, 1], "t 2": ["n", 2]}


def test_bids_passes_the_validator_and_opens_in_mne_with_the_same_samples(
    lab, filled, edf, tmp_path
):
    zipfile.ZipFile(io.BytesIO(exported(lab, "bids")[1])).extractall(root := tmp_path / "bids")

    validator = Path(sys.executable).with_name("bids-validator-deno")
    checked = subprocess.run(
        [validator, root, "--json"], capture_output=True, text=True, timeout=180
    )
    report = json.loads(checked.stdout)
    assert [x for x in report["issues"]["issues"] if x["severity"] == "error"] == []
    assert (checked.returncode, report["summary"]["totalFiles"] > 10) == (0, True)
    whole, recovered = (
        mne_bids.read_raw_bids(x, verbose="error")
        for x in mne_bids.find_matching_paths(root, extensions=".edf")
    )
    original = mne.io.read_raw_edf(edf, verbose="error")
    assert whole.ch_names == [*original.ch_names, "EEG 4"]
    np.testing.assert_allclose(whole.get_data()[:3], original.get_data(), atol=2e-8)
    assert {"sleep", "label 1"} < set(whole.annotations.description)
    assert {"BAD_missing", "seizure"} <= set(recovered.annotations.description)


def test_edf_at_a_rate_that_it_cannot_hold_keeps_its_timing_and_size(lab, tmp_path):
    wave = np.sin(2 * np.pi * 20 * np.arange(6000) / 100)
    edfio.Edf([edfio.EdfSignal(wave, 100, label="EEG Cz", physical_dimension="uV")]).write(
        tmp_path / "w.edf"
    )
    rate_correct(lab.scored(tmp_path / "w.edf"), 100.03)

    (content,) = (
        x for name, x in members(exported(lab, "edf")[1]).items() if name.endswith(".edf")
    )

    (signal,) = edfio.read_edf(content).signals
    expected = np.sin(2 * np.pi * 20.006 * np.arange(6000) / 100)
    assert signal.sampling_frequency == 100
    np.testing.assert_allclose(signal.data[100:5900], expected[100:5900], atol=0.02)


@pytest.mark.parametrize("is_identified", [False, True])
def test_fhir_validates_and_follows_the_blood_pressure_profile(lab, is_identified):
    cuff(seated := visit(lab, "pressure"), 0, 150, 95, pulse_bpm=61)
    cuff(seated, 2, 140, 90, excluded_reason="Talking")
    signed(lab, seated)

    content = exported(lab, "fhir", is_identified=is_identified)[1]

    Bundle.model_validate_json(content)
    entries = json.loads(content)["entry"]
    assert set(re.findall(r'"reference": "(.*?)"', content.decode())) <= {
        x["fullUrl"] for x in entries
    }
    patient, panel, pulse, *_, report = (each["resource"] for each in entries)
    assert [x["code"]["coding"][0]["code"] for x in (panel, *panel["component"], pulse)] == [
        "85354-9",
        "8480-6",
        "8462-4",
        "8867-4",
    ]
    assert [
        (x["valueQuantity"]["value"], x["valueQuantity"]["code"]) for x in panel["component"]
    ] == [(150, "mm[Hg]"), (95, "mm[Hg]")]
    assert (panel["category"][0]["coding"][0]["code"], content.count(b"85354-9")) == (
        "vital-signs",
        1,
    )
    assert (patient["resourceType"], report["resourceType"], report["status"]) == (
        "Patient",
        "DiagnosticReport",
        "final",
    )
    assert ("presentedForm" in report) == ("effectiveDateTime" in panel) == is_identified


def test_identities_need_their_permission_to_export_and_to_download(lab, admin):
    exported(lab, "csv", is_identified=True)
    lab.study.memberships.get(role="admin").store(can_view_identities=False)

    assert (
        post(admin, "/api/v1/exports/", study=lab.study.pk, is_identified=True).status_code == 403
    )
    assert admin.get(f"/exports/{Export.objects.get().pk}/file/").status_code == 403


def test_a_cancelled_session_is_exported_if_it_holds_data(lab):
    cuff(held := visit(lab, "pressure"), 0, 120, 80)
    for session in (held, lab.session):
        session.store(is_cancelled=True)

    found = tables(lab)

    assert ([x["cancelled"] for x in found["sessions"]], len(found["pressures"])) == (["1"], 1)
