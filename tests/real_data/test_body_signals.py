"""Blinks and skin responses in real recordings. Nothing was fitted on either."""

import numpy as np

from device_bridge import read_recording
from signal_engine import Role
from signal_engine.eda.decomposition import RATE_HZ, decompose_channel
from signal_engine.microsleep.features.body import measure_body
from signal_engine.quality.sensors import NO_SENSORS


def test_most_marked_blinks_are_found(shared):
    folder = shared / "data/eog-blinks-annotated"
    recording, marks = (read_recording(folder / name) for name in ("S1.edf", "S1.events.tsv"))
    has_blink = measure_body(recording, int(recording.duration_s), NO_SENSORS)["blink"] > 0

    found = [has_blink[int(x.onset_s) : int(x.end_s) + 1].any() for x in marks.annotations]
    assert np.mean(found) > 0.9
    assert has_blink.sum() < 1.2 * len(found)


def test_skin_responses_follow_the_stimuli(shared):
    path = shared / "data/eda-neurokit/bio_eventrelated_100hz.edf"
    (skin,) = read_recording(path).channels_of(Role.EDA)
    found = decompose_channel(skin, 150)
    is_after = np.zeros(150 * RATE_HZ, bool)
    for stimulus in read_recording(path.with_suffix(".events.tsv")).annotations:
        is_after[round((stimulus.onset_s + 1) * RATE_HZ) :][: 5 * RATE_HZ] = True

    assert found.driver[is_after].mean() > 1.5 * found.driver[~is_after].mean()
    assert np.std(found.level + found.response - skin.samples[:][:: 100 // RATE_HZ]) < 0.1
