"""Correcting what a file states, device profiles, and moving a file."""

from datetime import datetime

import edfio
import pytest
from django.urls import reverse

from tests.bridge.edf_files import timed
from tests.pdf import pdf_text
from tests.recordings import trial_file
from tests.webapp.calls import post
from webapp.analysis.annotations import imported_sets
from webapp.audit.models import AuditEntry
from webapp.imports.models import DeviceProfile
from webapp.studies.models import Session, Subject


def confirm(client, recording, **changes):
    """Submit the page as it comes, with these changes."""
    url = reverse("imports:confirm", args=[recording.pk])
    shown = {field.name: field.value() for field in client.get(url).context["form"]}
    fields = {
        name: value for name, value in (shown | changes).items() if value not in (None, False)
    }
    response = client.post(url, fields)
    recording.refresh_from_db()
    return response


def in_millivolts(path, seed=0):
    """Microvolts, wrongly declared."""
    content = trial_file(path, seed=seed).read_bytes()
    path.write_bytes(content.replace(b"uV      ", b"mV      ", 1))
    return path


def test_page_previews_each_channel_before_and_after_the_store_is_built(lab, coordinator, edf):
    url = reverse("imports:confirm", args=[lab.upload(edf).pk])
    before = [row[1] for row in coordinator.get(url).context["rows"]]
    lab.work()

    assert [row[1] for row in coordinator.get(url).context["rows"]] == before
    assert len(set(before)) == 3
    assert len(before[0].split()) > 400


def test_confirming_as_shown_corrects_nothing(lab, coordinator, tmp_path):
    start = datetime(2026, 3, 2, 9, 0, 0, 250_000)
    recording = lab.upload(trial_file(tmp_path / "a.edf", start=start))
    confirm(coordinator, recording)
    assert (recording.start, recording.time_scale, recording.notes) == (start, 1, [])
    assert recording.confirmed_at


def test_wrong_unit_is_flagged_and_its_correction_stays_on_record(lab, coordinator, tmp_path):
    recording = lab.upload(in_millivolts(tmp_path / "a.edf"))
    assert (
        "too large for EEG. Its size would fit µV"
        in coordinator.get(f"/recordings/{recording.pk}/channels/").text
    )

    confirm(coordinator, recording, unit_0="µV")
    lab.work()

    page = coordinator.get(recording.get_absolute_url()).text
    assert "too large" not in page
    assert "The unit of EEG O1-M2 was changed from mV to µV." in page
    assert recording.runs.get().channel_units == ["µV", "uV", "uV"]
    assert AuditEntry.objects.get(object_type="recordings.channel").changes == {
        "unit": ["mV", "µV"]
    }


def test_repeated_labels_get_distinct_names_in_pages_and_events(lab, edf, tmp_path):
    (twins := tmp_path / "twins.edf").write_bytes(edf.read_bytes().replace(b"C4-M1", b"O1-M2", 1))
    recording = lab.scored(twins)

    names = ["EEG O1-M2 (no. 1)", "EEG O1-M2 (no. 2)"]
    assert [channel.name for channel in recording.channels.all()] == [*names, "EOG E1-M2"]
    assert recording.runs.get().events().get(label="sleep").channels == names


def test_start_stamped_as_morning_can_be_corrected(lab, coordinator, edf):
    recording = lab.upload(edf)
    confirm(coordinator, recording, start_time="21:00:00")
    lab.work()

    report = pdf_text(coordinator.get(reverse("mwt:report", args=[lab.session.pk])).content)
    assert "1 21:00:00" in report
    assert "the file states 2026-03-02 09:00:00" in report


def test_corrected_rate_moves_samples_gaps_and_annotations_together(lab, coordinator, tmp_path):
    (path := tmp_path / "a.edf").write_bytes(timed([0, 1, 10], notes=b"+10\x14Lights off\x14\0"))
    recording = lab.upload(path)
    confirm(coordinator, recording, rate_hz=8)
    lab.work()

    (trace,) = coordinator.get(f"/api/v1/recordings/{recording.pk}/traces/").json()
    assert [(each["onset_s"], each["step_s"]) for each in trace["pieces"]] == [
        (0, 0.125),
        (5, 0.125),
    ]
    assert (recording.duration_s, recording.gaps) == (5.5, [{"onset_s": 1, "duration_s": 4}])
    assert imported_sets(recording).get().events.get().onset_s == 5
    assert recording.notes == ["The rate was corrected from 4 Hz to 8 Hz."]

    confirm(coordinator, recording, rate_hz=4)
    assert (recording.duration_s, recording.notes) == (11, [])


def test_figures_from_before_a_rate_correction_stop_counting(lab, coordinator, edf):
    recording = lab.scored(edf)
    first = recording.runs.get()
    confirm(coordinator, recording, rate_hz=160)

    assert (
        coordinator.get(f"/api/v1/mwt/sessions/{lab.session.pk}/").json()["trials"][0]["result"]
        is None
    )
    assert "no longer apply" in coordinator.get(first.get_absolute_url()).text
    lab.work()
    assert recording.runs.latest("pk").summary["duration_s"] == 300


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rate_hz": "0"}, "must be above 0"),
        ({"rate_hz": "0.001"}, "over 90 days"),
        ({"rate_hz": "400"}, "First change trial 1"),
        ({"start_time": ""}, "both the start"),
        ({"start_date": "9999-12-31"}, "between 1900 and 2200"),
    ],
)
def test_impossible_correction_is_refused_whole(lab, coordinator, edf, changes, cause):
    recording = lab.scored(edf)
    recording.mwt_trials.get().store(lights_out_s=200)

    assert cause in confirm(coordinator, recording, unit_0="mV", **changes).text
    assert (recording.rate_hz, recording.duration_s, recording.notes) == (200, 240, [])


def test_profile_fills_in_the_next_file_of_that_layout_in_that_study(
    lab, coordinator, tmp_path, edf
):
    first = lab.upload(in_millivolts(tmp_path / "1.edf"))
    confirm(coordinator, first, unit_0="µV", role_2="emg", rate_hz=250, profile_name="Headband")
    abroad = Session(subject=Subject(study=lab.other_study).store(code="X")).store(
        date="2026-03-02"
    )

    second = lab.upload(in_millivolts(tmp_path / "2.edf", seed=2))
    others = [lab.upload(edf), lab.upload(tmp_path / "2.edf", abroad)]

    assert (second.channel_roles(), second.rate_hz) == (["eeg", "eeg", "emg"], 250)
    assert (second.channels.first().unit, second.confirmed_at) == ("µV", None)
    assert "profile “Headband”" in coordinator.get(f"/recordings/{second.pk}/channels/").text
    assert [(each.profile_name, each.rate_hz) for each in others] == [("", 200), ("", 200)]


def test_one_bad_electrode_does_not_change_the_profile_unless_asked(lab, coordinator, tmp_path):
    first, second = (lab.upload(trial_file(tmp_path / f"{seed}.edf", seed=seed)) for seed in (1, 2))
    assert confirm(coordinator, first).url == reverse("imports:confirm", args=[second.pk])

    confirm(coordinator, second, role_0="other")
    assert DeviceProfile.objects.get().roles[0] == "eeg"
    confirm(coordinator, second, keeps_profile="on")
    assert DeviceProfile.objects.get().roles[0] == "other"


def test_trials_confirmed_out_of_order_are_flagged(lab, coordinator, tmp_path):
    for hour in (11, 9):
        lab.confirmed(trial_file(tmp_path / f"{hour}.edf", start=datetime(2026, 3, 2, hour)))
    assert "not numbered in the order" in coordinator.get(lab.session.get_absolute_url()).text


def test_file_moves_off_the_wrong_subject_with_its_results_and_a_reason(
    lab, coordinator, edf, tmp_path
):
    right = Session(subject=Subject(study=lab.study).store(code="S-002")).store(date="2026-03-02")
    lab.confirmed(trial_file(tmp_path / "own.edf", seed=5), right)
    recording = lab.scored(edf)
    recording.mwt_trials.get().store(lights_out_s=30)
    url = reverse("recordings:move", args=[recording.pk])

    assert "required" in coordinator.post(url, {"session": right.pk}).text
    coordinator.post(url, {"session": right.pk, "reason": "Labels swapped"})

    wrong, moved = (
        coordinator.get(f"/api/v1/mwt/sessions/{each.pk}/").json() for each in (lab.session, right)
    )
    assert wrong["trials"] == []
    assert (
        moved["trials"][1]["trial"]["number"],
        moved["trials"][1]["result"]["sleep_latency_s"],
    ) == (2, 120)
    entry = AuditEntry.objects.filter(object_type="recordings.recording").latest("pk")
    assert (entry.changes, entry.reason) == (
        {"session": [lab.session.pk, right.pk]},
        "Labels swapped",
    )


def test_file_cannot_move_to_another_study_or_onto_its_twin(lab, edf):
    post(
        lab.client("outsider"),
        "/api/v1/memberships/",
        study=lab.other_study.pk,
        username="admin",
        role="admin",
    )
    abroad = Session(subject=Subject(study=lab.other_study).store(code="X")).store(
        date="2026-03-02"
    )
    twin = Session(subject=lab.subject).store(date="2026-03-03")
    lab.upload(edf, twin)
    url = f"/api/v1/recordings/{lab.upload(edf).pk}/move/"

    assert "within its study" in post(lab.client("admin"), url, session=abroad.pk, reason="R").text
    assert (
        "already has this file" in post(lab.client("admin"), url, session=twin.pk, reason="R").text
    )


def test_scorer_ignores_the_annotations_in_the_file(lab, edf, tmp_path):
    labelled = edfio.read_edf(edf)
    labelled.set_annotations([edfio.EdfAnnotation(0, 100, "Sleep stage N2")])
    labelled.write(tmp_path / "labelled.edf")

    plain, annotated = (lab.scored(each).runs.get() for each in (edf, tmp_path / "labelled.edf"))

    assert plain.summary == annotated.summary
    assert imported_sets(annotated.recording).get().events.get().label == "Sleep stage N2"
