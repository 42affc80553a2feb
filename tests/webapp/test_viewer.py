import json
import re

import edfio
import numpy as np
import pytest

from tests.recordings import START, trial_file
from tests.webapp.calls import post
from webapp.imports.describing import recording_describe
from webapp.studies.models import Session, Subject

RATE_HZ = 256
TIMES_S = np.arange(60 * RATE_HZ) / RATE_HZ
SITES = ["Fp1", "F7", "T3", "T5", "O1"]


@pytest.fixture
def recording(lab, tmp_path):
    """Site n is 10 × n µV of 10 Hz on shared mains; O1 is stated in mV. Then a slow channel."""
    hum = 40 * np.sin(2 * np.pi * 50 * TIMES_S)
    signals = [
        edfio.EdfSignal(
            (10 * n * np.sin(2 * np.pi * 10 * TIMES_S) + hum) / (1000 if site == "O1" else 1),
            RATE_HZ,
            label=f"EEG {site}-REF",
            physical_dimension="mV" if site == "O1" else "uV",
        )
        for n, site in enumerate(SITES)
    ]
    signals.append(edfio.EdfSignal(np.arange(60.0), 1, label="SpO2", physical_dimension="%"))
    edfio.Edf(signals).write(tmp_path / "sites.edf")
    uploaded = lab.upload(tmp_path / "sites.edf")
    lab.work()
    return uploaded


def ask(client, recording, route="page", **query):
    query = {"onset_s": 20, "duration_s": 10, **query}
    return client.get(f"/api/v1/signals/{recording.pk}/{route}/", query)


def unpacked(response):
    length = int.from_bytes(response.content[:4], "little")
    header = json.loads(response.content[4 : 4 + length])
    numbers = np.frombuffer(response.content, "<f4", offset=4 + length)
    return header, np.split(numbers, np.cumsum([line["count"] for line in header["lines"]]))


def setup_of(client, recording, query=""):
    text = client.get(f"/recordings/{recording.pk}/viewer/{query}").text
    return json.loads(re.search(r'id="viewer-setup"[^>]*>(.*?)</script>', text)[1])


def montages_of(client, recording):
    return {each["name"]: each for each in setup_of(client, recording)["montages"]}


def test_page_holds_derived_filtered_rows_in_microvolts(coordinator, recording):
    rows = "4::1:70,4:1,4:average,5::0.3:35"
    header, parts = unpacked(ask(coordinator, recording, rows=rows, notch_hz=50, spectrogram="4"))

    assert [round(float(each.max())) for each in parts[:3]] == [40, 30, 20]
    assert [line["low_pass_hz"] for line in header["lines"]] == [70, 0, 0, 0]
    assert [line["notch_hz"] for line in header["lines"]] == [50, 50, 50, 0]
    image = parts[-1].reshape(header["spectrogram"]["columns"], -1)
    assert set(image.argmax(axis=1) * header["spectrogram"]["bin_hz"]) == {10}


def test_page_before_the_start_is_blank_and_one_of_days_is_outlined(coordinator, recording):
    _, (before, _) = unpacked(ask(coordinator, recording, rows="1", onset_s=-20))
    header, (days, _) = unpacked(ask(coordinator, recording, rows="1", onset_s=0, duration_s=3e5))
    assert np.isnan(before).all()
    assert not header["is_filtered"]
    assert np.nanmax(days) == pytest.approx(50, abs=1)


def test_ruler_follows_a_corrected_rate(coordinator, recording):
    recording_describe(recording, rate_hz=128)
    found = ask(coordinator, recording, "measurement", row="3:0").json()
    assert (round(found["peak_to_peak"]), found["peak_hz"]) == (60, 5)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"rows": "6"}, "numbered 0 to 5"),
        ({"rows": "0:5"}, "rates or units differ"),
        ({"rows": "5:average"}, "can be averaged"),
        ({"rows": "0::35:1"}, "must be below"),
        ({"rows": "0::0.0001:"}, "0.01 Hz or more"),
        ({"rows": "0;1"}, "is not a row"),
        ({"rows": ",".join(["0"] * 129)}, "128 rows"),
        ({"spectrogram": "5"}, "needs 8 Hz"),
        ({"onset_s": "nan"}, "valid number"),
        ({"notch_hz": 55}, "not a valid choice"),
    ],
)
def test_a_page_that_cannot_be_made_is_refused_with_the_cause(coordinator, recording, query, cause):
    response = ask(coordinator, recording, **query)
    assert response.status_code == 400
    assert cause in str(response.json())


def test_built_in_montages_follow_the_channels(coordinator, recording):
    offered = montages_of(coordinator, recording)
    assert list(offered) == ["As recorded", "Longitudinal bipolar", "Average reference"]
    pairs = [(row["position"], row["reference"]) for row in offered["Longitudinal bipolar"]["rows"]]
    assert pairs == [(0, 1), (1, 2), (2, 3), (3, 4), (5, None)]

    recording_describe(recording, roles=["mixed", *["other"] * 5])
    split = montages_of(coordinator, recording)["WAKE split"]["rows"][:3]
    assert [(r["position"], r["role"], r["high_pass_hz"], r["low_pass_hz"]) for r in split] == [
        (0, "eeg", 4, 35),
        (0, "eog", 0.3, 10),
        (0, "emg", 10, 100),
    ]


def test_a_saved_montage_goes_by_channel_names_to_the_whole_team(lab, coordinator, recording, edf):
    rows = [{"channel": "EEG O1-REF", "reference": "EEG F7-REF", "per_mm": 7}, {"channel": "Cz"}]
    fields = {"study": lab.study.pk, "name": "</script>", "rows": rows}
    saved = post(lab.client("scorer"), "/api/v1/montages/", **fields).json()
    other = lab.upload(edf)
    lab.work()

    offer = montages_of(coordinator, recording)["</script>"]
    assert [(r["position"], r["reference"], r["per_mm"]) for r in offer["rows"]] == [(4, 1, 7)]
    assert (offer["missing_count"], offer["may_delete"]) == (1, False)
    assert "</script>" not in montages_of(coordinator, other)
    assert "already has" in str(post(coordinator, "/api/v1/montages/", **fields).json())
    assert lab.client("scorer").delete(f"/api/v1/montages/{saved['id']}/").status_code == 204


def test_second_recording_is_the_subjects_own_and_placed_by_the_clocks(
    lab, coordinator, edf, tmp_path
):
    first = lab.upload(edf)
    later = lab.upload(trial_file(tmp_path / "b.edf", duration_s=20, start=START.replace(minute=1)))
    session = Session(subject=Subject(study=lab.study).store(code="S-2")).store(date=START.date())
    stranger = lab.upload(edf, session)
    lab.work()

    assert setup_of(coordinator, first, f"?with={later.pk}")["sources"][1]["offsetS"] == 60
    assert coordinator.get(f"/recordings/{first.pk}/viewer/?with={stranger.pk}").status_code == 404
