"""Recorded deflations: their review, calibration, validation and the sensor's place."""

import json

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from device_bridge.simulators.pressure import (
    RATE_HZ,
    Person,
    Trouble,
    simulate_ppg,
    write_recording,
)
from signal_engine import Channel, Recording, Role
from tests.pressures import deflation, deflations_file
from tests.recordings import START
from tests.webapp.calls import post
from tests.webapp.pressure_steps import cuff, open_alerts, results, visit
from tests.webapp.reviewing import start
from webapp.analysis.services import run_start
from webapp.blood_pressure.importing import import_save
from webapp.blood_pressure.models import Deflation
from webapp.blood_pressure.results import SessionResult
from webapp.blood_pressure.validation import Validation
from webapp.recordings.services import recording_move, recording_set_aside


def measured(lab, session, path, *cycles):
    return lab.scored(deflations_file(path / f"{session.pk}.edf", *cycles), session)


def paired(lab, tmp_path, protocol, code, systolic=130):
    """Three in-ear measurements that read 30 mmHg high, each with a cuff reading."""
    session = visit(lab, protocol, code, device="EBP-1")
    measured(
        lab,
        session,
        tmp_path,
        *(deflation(systolic, 80, offset=30, seed=3 * session.pk + at) for at in range(3)),
    )
    for at in range(3):
        cuff(session, 0.5 + 2 * at, systolic, 80)
    return session


def calibrate(lab, session, **scope):
    keys = list(
        Deflation.objects.filter(run__recording__session=session).values_list("pk", flat=True)
    )
    return post(
        lab.client("clinician"),
        "/api/v1/pressure/calibrations/",
        study=lab.study.pk,
        deflations=keys[-3:],
        reason="R",
        **scope,
    )


def rerun(lab, recording):
    run_start(recording=recording, kind="bp", user=lab.users["admin"])
    lab.work()


def test_a_decision_is_kept_with_its_reason_and_outlasts_a_rerun(lab, admin, tmp_path):
    session = visit(lab, "pressure")
    cycles = (
        deflation(in_ear=False),
        deflation(200, 100, in_ear=False),
        deflation(in_ear=False, trouble=Trouble.MOTION),
    )
    recording = measured(lab, session, tmp_path, *cycles)
    first, high, failed = Deflation.objects.order_by("pk")

    def decide(row, verdict, **fields):
        return post(
            admin, f"/api/v1/pressure/measurements/{row.pk}/decide/", verdict=verdict, **fields
        )

    points = {"systolic_mmhg": 126, "mean_mmhg": 97, "diastolic_mmhg": 82}
    assert len(open_alerts()) == 1
    assert "keeps still" in admin.get(failed.get_absolute_url()).text
    assert decide(first, "moved", **points).json() == {"reason": ["Say why."]}
    assert decide(first, "moved", reason="R", **points | {"mean_mmhg": 130}).status_code == 400
    assert decide(failed, "moved", reason="R", **points).status_code == 400
    decide(first, "moved", reason="Ragged", **points)
    decide(high, "excluded", reason="Cuff over a sleeve")
    rerun(lab, recording)

    now = results(admin, session)
    assert [each["state"] for each in now["readings"]] == ["points moved", "excluded", "no reading"]
    assert (now["series"][0]["mean"]["systolic"], now["series"][0]["basis"], open_alerts()) == (
        126,
        "Reviewed",
        [],
    )
    assert "a newer run replaced it" in admin.get(failed.get_absolute_url()).text
    with pytest.raises(ValidationError, match="its session's page"):
        start(lab, recording, "independent", ["scorer"])


def test_alerts_follow_a_recording_that_is_moved_or_set_aside(lab, admin, tmp_path):
    wrong, right = visit(lab, "pressure"), visit(lab, "pressure", "S-002")
    recording = measured(lab, wrong, tmp_path, deflation(200, 100, in_ear=False))

    recording_move(recording, session=right, reason="R")
    assert [x.pressure_alerts.filter(is_current=True).count() for x in (wrong, right)] == [0, 1]
    recording_set_aside(recording, reason="R")
    assert (open_alerts(), results(admin, right)["readings"]) == ([], [])


def test_in_ear_values_say_they_are_uncalibrated_until_a_version_applies(lab, admin, tmp_path):
    session = paired(lab, tmp_path, "pressure", None, systolic=165)

    def in_ear():
        return next(x for x in results(admin, session)["series"] if x["name"] != "Cuff")

    assert (in_ear()["name"], in_ear()["category"], open_alerts()) == (
        "In-ear, uncalibrated",
        None,
        [],
    )
    assert "not arterial ones" in admin.get(session.get_absolute_url()).text
    assert calibrate(lab, session, device="OTHER").status_code == 400
    calibrate(lab, session, device="EBP-1", applies_from="2026-03-03")
    assert in_ear()["name"] == "In-ear, uncalibrated"
    second = calibrate(lab, session, device="ebp-1").json()
    assert (second["number"], in_ear()["category"]) == (2, "hypertension")
    assert in_ear()["mean"]["systolic"] == pytest.approx(165)
    post(admin, f"/api/v1/pressure/calibrations/{second['id']}/withdraw/", reason="R")
    assert in_ear()["mean"]["systolic"] > 185


def test_a_calibration_says_when_a_pair_has_changed_since(lab, admin, tmp_path):
    session = paired(lab, tmp_path, "pressure", None)
    page = f"/calibrations/{calibrate(lab, session, device='EBP-1').json()['id']}/"
    rerun(lab, session.recordings.get())
    assert "Changed since" not in admin.get(page).text

    session.cuff_readings.first().store(systolic_mmhg=150)

    assert admin.get(page).text.count("Changed since") == 1
    assert "Its pairs have changed" in admin.get(session.get_absolute_url()).text


def test_copies_of_one_table_count_once(lab):
    for code in "AB":
        session = visit(lab, "validation", code)
        for minute in (0, 1):
            table = f"time,bp\n9:0{minute},12{minute}/80".encode()
            import_save(
                session,
                table,
                {},
                user=lab.users["admin"],
                file_name="a",
                is_under_test=bool(minute),
            )

    (only,) = Validation.by_device(lab.study)

    assert (only.pair_count, len(only.left_out)) == (1, 1)


def test_calibration_pairs_never_count_towards_validation(lab, admin, tmp_path):
    seen, unseen = (paired(lab, tmp_path, "validation", code) for code in ("A", "B"))
    key = calibrate(lab, seen, device="EBP-1").json()["id"]

    def validation():
        return admin.get(f"/api/v1/pressure/studies/{lab.study.pk}/validation/").json()[0]

    assert (validation()["pair_count"], validation()["verdict"]) == (3, "no verdict")
    assert abs(validation()["accuracies"]["systolic"]["mean_mmhg"]) < 5
    assert "Pass" not in admin.get(reverse("pressure:validation", args=[lab.study.pk])).text
    post(admin, f"/api/v1/pressure/calibrations/{key}/withdraw/", reason="R")
    rerun(lab, seen.recordings.get())
    for old in list(seen.cuff_readings.all()):
        old.store(excluded_reason="Typed again")
    for at in range(3):
        cuff(seen, 0.5 + 2 * at, 131, 80)
    (only,) = Validation.by_device(lab.study)
    assert ({x.session for x in only.pairs}, len(only.left_out)) == ({unseen}, 3)


def test_the_reference_is_the_mean_of_the_cuffs_either_side(lab):
    session = visit(lab, "validation")
    for minutes, systolic in ((0, 120), (0.2, 124), (4, 130), (30, 150)):
        cuff(session, minutes, systolic, 80)
    for minutes in (2, 6, 7, 20):
        cuff(session, minutes, 125, 80, is_under_test=True)

    assert [each.reference.systolic for each in SessionResult.of(session).pairs] == [126, 130]


def test_validation_takes_as_many_queries_for_more_subjects(lab, django_assert_max_num_queries):
    for number in range(12):
        session = visit(lab, "validation", f"V{number}", device="D")
        cuff(session, 0, 120 + number, 80)
        cuff(session, 1, 122 + number, 80, is_under_test=True)

    with django_assert_max_num_queries(10):
        (only,) = Validation.by_device(lab.study)
        assert (only.subject_count, only.accuracies["systolic"].mean_mmhg) == (12, 2)


def test_places_are_ranked_by_snr_under_their_names(lab, admin, tmp_path):
    for seed, code in enumerate("AB"):
        signals = {f"PPG {x}": simulate_ppg(Person(), 20, noise=x, seed=seed) for x in (5, 1)}
        channels = (
            Channel.from_array(x, rate_hz=RATE_HZ, label=k, role=Role.PPG)
            for k, x in signals.items()
        )
        write_recording(tmp_path / f"{code}.edf", Recording(tuple(channels)), START)
        recording = lab.scored(tmp_path / f"{code}.edf", visit(lab, "placement", code))
        admin.post(
            reverse("pressure:places_edit", args=[recording.pk]),
            {"place_0": "Lobe", "place_1": "Canal"},
        )

    canal, lobe = admin.get(f"/api/v1/pressure/studies/{lab.study.pk}/placement/").json()

    assert (canal["name"], lobe["name"], lobe["tried_count"]) == ("Canal", "Lobe", 2)
    assert lobe["against_best"]["bias"] < -5


def test_the_command_gives_a_reading_or_null_with_a_warning(run, tmp_path):
    good = deflations_file(tmp_path / "a.edf", deflation(in_ear=False))
    bad = deflations_file(tmp_path / "b.edf", deflation(trouble=Trouble.SLIP))

    status, output, _ = run("analyze", "bp", good, bad, "--json")

    first, second = map(json.loads, output.splitlines())
    assert (status, first["summary"]["systolic_mmhg"]) == (0, pytest.approx(130, abs=8))
    assert first["details"][0]["pressures"]["systolic"] == first["summary"]["systolic_mmhg"]
    assert (second["summary"]["systolic_mmhg"], "slipped balloon" in second["warnings"][0]) == (
        None,
        True,
    )
    assert "slipped balloon" in run("analyze", "bp", bad)[1]
    assert run("evaluate", "bp", tmp_path)[0] == 2
