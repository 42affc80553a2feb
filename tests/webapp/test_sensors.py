"""Eye events, cleaned copies and bench tests: on the pages, by the API and by command."""

import json

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from device_bridge import read_recording
from device_bridge.simulators.sensors import channel_of
from signal_engine import Recording as Signals
from tests.sensors import bench, calibration_uv, eog, oral, saved
from tests.webapp.calls import post
from tests.webapp.pressure_steps import visit
from tests.webapp.reviewing import marks_of, start
from webapp.analysis.execution import present_signals
from webapp.analysis.models import Run
from webapp.analysis.services import run_start
from webapp.recordings.services import (
    rate_correct,
    recording_confirm,
    recording_move,
    recording_set_aside,
)


@pytest.fixture
def moving(tmp_path):
    return saved(tmp_path / "moving.edf", oral()[0].recording)


def done(lab, recording, kind, **options):
    run = run_start(recording=recording, kind=kind, user=lab.users["admin"], **options)
    lab.work()
    return Run.objects.get(pk=run.pk)


def test_eye_events_are_found_on_confirming_calibrated_by_form_and_reviewed(lab, admin, tmp_path):
    session = visit(lab, "sensors")
    recording, calibration = (
        lab.scored(saved(tmp_path / f"{x}.edf", eog(-calibration_uv(x))), session) for x in (0, 1)
    )
    form = reverse("analysis:run_start", args=[recording.pk, "eyes"])
    chosen = {"eog_channel": 0, "polarity": 1, "parallel_channel": 0, "glance_s": 0.6, "method": 0}

    admin.post(form, chosen | {"calibration_channel": f"{calibration.pk}:1"})
    lab.work()

    plain, calibrated = recording.runs.order_by("pk")
    assert [x.events()[4].label for x in (plain, calibrated)] == ["wink_right", "wink_left"]
    assert f"EOG of recording {calibration.pk}" in admin.get(calibrated.get_absolute_url()).text
    assert f'value="{calibration.pk}:1" selected' in admin.get(form).text
    assert ">3.0<" in admin.get(session.get_absolute_url()).text
    review = start(lab, recording, "correct", ["scorer"])
    assert len(marks_of(lab, review, "scorer")) == calibrated.events().count()


def test_a_cleaned_copy_differs_only_in_its_spans_and_is_made_once(lab, admin, moving):
    original = lab.scored(moving, visit(lab, "sensors"))
    run = original.runs.get()
    copy = run.derived

    before, after = (
        present_signals(x, lambda _: None).channels[0].samples[:] for x in (original, copy)
    )
    times_s = np.flatnonzero(before != after) / 200

    assert len(times_s) > 1000
    assert all(
        any(x.onset_s <= y < x.onset_s + x.duration_s for x in run.events()) for y in times_s[::50]
    )
    assert (copy.derived_from, copy.start, copy.runs.count()) == (original, original.start, 0)
    assert [x.may_identify for x in copy.annotation_sets.get().events.all()] == [False] * 2
    assert f"with={copy.pk}" in admin.get(run.get_absolute_url()).text
    assert admin.get(f"/api/v1/runs/{run.pk}/details/").json()["details"][0]["removed_db"] > 5
    assert done(lab, original, "motion").derived == copy
    assert done(lab, original, "motion", parameters={"method": "dwt-ica"}).derived != copy
    assert (
        done(lab, copy, "quality").summary["scorable_share"]
        > done(lab, original, "quality").summary["scorable_share"]
    )
    with pytest.raises(ValidationError, match="cleaned already"):
        done(lab, copy, "motion")


def test_a_copy_adds_no_time_to_its_session_and_follows_its_original(lab, monitored, moving):
    original = lab.scored(moving, monitored)

    def figures():
        return lab.client("admin").get(f"/api/v1/seizures/sessions/{monitored.pk}/").json()

    alone, copy = figures(), done(lab, original, "motion").derived
    recording_confirm(copy, lab.users["admin"])
    assert not copy.runs.exists()
    done(lab, copy, "seizures")
    other = visit(lab, "seizures", "S-2")

    assert figures() == alone
    with pytest.raises(ValidationError, match="moves with its original"):
        recording_move(copy, session=other, reason="R")
    recording_move(original, session=other, reason="R")
    recording_set_aside(original, reason="Wrong")
    copy.refresh_from_db()
    assert (copy.session, copy.set_aside_reason) == (other, "Wrong")


@pytest.mark.parametrize("is_copy_reviewed", [False, True])
def test_blinding_covers_a_copy_and_its_original_alike(lab, monitored, moving, is_copy_reviewed):
    original = lab.scored(moving, monitored)
    copy = done(lab, original, "motion").derived
    reviewed, twin = (copy, original) if is_copy_reviewed else (original, copy)
    url = done(lab, twin, "seizures").get_absolute_url()
    assert lab.client("scorer").get(url).status_code == 200

    start(
        lab,
        reviewed,
        "independent",
        ["scorer", "scorer2"],
        adjudicator="clinician",
        hides_machine=True,
    )

    assert lab.client("scorer").get(url).status_code == 404
    with pytest.raises(ValidationError, match="same file"):
        start(lab, twin, "correct", ["admin"])


def test_a_corrected_original_takes_its_copy_out_of_use(lab, moving):
    original = lab.scored(moving, visit(lab, "sensors"))
    copy = original.derivatives.get()
    assert "erase a seizure" in done(lab, copy, "seizures").warnings[-1]

    rate_correct(original, 250)

    with pytest.raises(ValidationError, match="run motion removal on its original"):
        recording_confirm(copy, lab.users["admin"])
    assert done(lab, original, "motion").derived.rate_hz == 250


def test_a_copy_can_replace_its_originals_trial_but_not_double_it(lab, admin, moving):
    original = lab.scored(moving)
    copy = done(lab, original, "motion").derived

    def add():
        return post(
            admin,
            "/api/v1/mwt/trials/",
            session=copy.session_id,
            recording=copy.pk,
            number=2,
            lights_out_s=0,
        )

    assert "overlap" in add().text
    original.mwt_trials.get().store(is_set_aside=True)
    assert add().status_code == 201


def test_a_reference_must_be_the_subjects_own_and_is_lined_up_in_the_viewer(lab, admin, tmp_path):
    session, (sensor, reference) = visit(lab, "sensors"), bench()
    named = Signals((channel_of(reference.channels[0].samples, "EEG <b>O2"),))
    ear = lab.confirmed(saved(tmp_path / "a.edf", sensor), session)
    own, strangers = (
        lab.confirmed(saved(tmp_path / "b.edf", named), x)
        for x in (session, visit(lab, "sensors", "S-2"))
    )

    def start_with(second, kind="alignment", **parameters):
        return post(
            admin,
            "/api/v1/runs/",
            recording=ear.pk,
            kind=kind,
            second_recording=second.pk,
            parameters=parameters,
        )

    assert "same subject" in start_with(strangers).text
    assert "takes no second" in start_with(own, "noise").text
    assert "has only 1 channel" in start_with(own, reference_channel=2).text
    run = start_with(own, reference_channel="EEG <b>O2").json()["id"]
    lab.work()
    page = admin.get(reverse("sensors:bench", args=[ear.pk])).text
    assert ">+12.000<" in page
    assert f"with={own.pk}&amp;offset=-12.0" in page
    assert "EEG &lt;b&gt;O2 of recording" in admin.get(f"/runs/{run}/").text
    recording_set_aside(own, reason="Wrong file")
    assert "12.000" not in admin.get(reverse("sensors:bench", args=[ear.pk])).text


@pytest.mark.parametrize("name", ["clean.edf", "clean.signals"])
def test_the_command_writes_the_cleaned_recording_and_scores_it(run, moving, tmp_path, name):
    truth = saved(tmp_path / "truth.edf", Signals((channel_of(oral()[1], "EEG"),)))

    status, output, _ = run(
        "analyze", "motion", moving, "--second", truth, "-o", tmp_path / name, "--json"
    )

    written = read_recording(tmp_path / name)
    errors = [
        np.var(x.channels[0].samples[:] - oral()[1]) for x in (read_recording(moving), written)
    ]
    assert (status, [x.label for x in written.annotations]) == (0, ["motion"] * 2)
    assert json.loads(output)["summary"]["snr_gain_db"] == pytest.approx(
        10 * np.log10(errors[0] / errors[1]), abs=0.3
    )


def test_the_command_takes_names_for_choices_and_channels(run, tmp_path):
    path = saved(tmp_path / "a.edf", eog(calibration_uv()))

    _, output, _ = run(
        "analyze", "eyes", path, "--polarity", "left-positive", "--eog-channel", "EOG", "--json"
    )

    assert json.loads(output)["events"][4]["label"] == "wink_right"
    status, _, errors = run("analyze", "eyes", path, "--method", "magic")
    assert (status, "choose from edges, peak-pairs" in errors) == (2, True)
    assert "role is Acceleration" in run("analyze", "motion", path, "--role", "EOG=eeg")[2]
