import numpy as np
import pytest
from django.urls import reverse

from device_bridge import read_recording
from device_bridge.simulators.mwt import TrialScript, write_trial
from signal_engine import Span
from signal_engine.registry import ANALYSES
from tests.recordings import START, noise_file
from tests.webapp.calls import post
from tests.webapp.reviewing import start


def test_run_stores_what_the_engine_finds_and_how(lab, coordinator, edf):
    recording = lab.scored(edf)
    url = f"/api/v1/runs/{recording.runs.get().pk}/"
    direct = ANALYSES["microsleep"].run(read_recording(edf), {})

    run, events, (series,) = (
        coordinator.get(url + part).json() for part in ("", "events/", "series/")
    )

    assert [(each["onset_s"], each["duration_s"], each["label"]) for each in events["results"]] == [
        (each.onset_s, each.duration_s, each.label) for each in direct.events
    ]
    np.testing.assert_allclose(
        np.array(series["values"], float), direct.series[0].values, atol=1e-3
    )
    assert len(series["values"]) == 240
    assert run["input_sha256"] == recording.sha256
    assert run["model"]["sha256"] == direct.model.sha256
    assert run["model"]["evidence"] == "validated on a related task"
    assert run["method_version"] == ANALYSES["microsleep"].method_version
    assert run["parameters"] == ANALYSES["microsleep"].complete_parameters({})


def test_running_again_keeps_the_first_run(lab, coordinator, edf):
    recording = lab.scored(edf)
    first = recording.runs.get()
    events_before = list(first.events().values())

    form = first.parameters | {"threshold": 0.9}
    coordinator.post(reverse("analysis:run_start", args=[recording.pk, "microsleep"]), form)
    lab.work()

    second = recording.runs.latest("pk")
    assert (second.parameters["threshold"], second.job.status) == (0.9, "done")
    assert list(first.events().values()) == events_before
    page = coordinator.get(lab.session.get_absolute_url())
    assert page.context["result"].trials[0].run == second
    assert "was 0.9, not the default" in page.text


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"threshold": 7}, "from 0.05"),
        ({"threshold": "high"}, "must be a number"),
        ({"x": 1}, "Unknown"),
    ],
)
def test_bad_parameters_are_refused_and_queue_nothing(lab, coordinator, edf, parameters, cause):
    recording = lab.scored(edf)
    fields = {"recording": recording.pk, "kind": "microsleep", "parameters": parameters}

    assert cause in post(coordinator, "/api/v1/runs/", **fields).json()["non_field_errors"][0]
    assert not lab.study.jobs.filter(status="queued").exists()


def test_unconfirmed_recording_cannot_be_analysed(lab, coordinator, edf):
    response = post(coordinator, "/api/v1/runs/", recording=lab.upload(edf).pk, kind="microsleep")
    assert "Confirm the recording" in response.text


def test_failed_run_shows_its_reason_where_people_look(lab, coordinator, tmp_path):
    run = lab.scored(noise_file(tmp_path / "slow.edf", rate_hz=20)).runs.get()

    assert run.job.status == "failed"
    for url in ("/", lab.session.get_absolute_url(), run.get_absolute_url()):
        assert "50 Hz" in coordinator.get(url).text, url
    assert "50 Hz" not in lab.client("monitor").get("/").text


def test_a_quality_check_is_shown_by_channel_and_never_taken_for_the_scoring(
    lab, coordinator, tmp_path
):
    script = TrialScript(120, asleep=[Span(90, 30)], electrode_off=[Span(30, 20)])
    write_trial(path := tmp_path / "off.edf", script, seed=0, start=START)
    recording = lab.scored(path)
    scoring = recording.runs.get()
    coordinator.post(reverse("analysis:run_start", args=[recording.pk, "quality"]))
    lab.work()
    check = recording.runs.get(kind="quality")

    for run in (scoring, check):
        channels = coordinator.get(f"/api/v1/runs/{run.pk}/quality/").json()
        assert [each["channel"] for each in channels] == ["EEG O1-M2", "EEG C4-M1", "EOG E1-M2"]
        assert [(x["reason"], x["onset_s"], x["duration_s"]) for x in channels[2]["faults"]] == [
            ("flat", 30, 20)
        ]
        assert "Flat 17 %" in coordinator.get(run.get_absolute_url()).text
    assert [each.comment for each in scoring.events()] == ["Flat", ""]
    assert coordinator.get(reverse("viewer:page", args=[recording.pk])).context["run"] == scoring
    assert start(lab, recording, "correct", ["scorer"]).run == scoring
