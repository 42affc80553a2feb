import pytest

from device_bridge import read_recording
from signal_engine import eyes
from signal_engine.bench import compare_alpha
from signal_engine.eyes.analysis import shipped_network
from signal_engine.eyes.evaluation import RIGHT, eye_figures
from signal_engine.motion import remove_motion
from signal_engine.motion.evaluation import CONTRAST, SNR_GAIN, motion_figures
from signal_engine.public_data.eyes import eye_sets


def test_eye_events_are_as_the_card_says_and_ahead_of_the_published_method(shared):
    wanted = ("eog-gaze-sequences, unseen", "eog-blinks-annotated, developed on")
    sets = [each for each in eye_sets(shared / "data") if each[0] in wanted]

    figures = [x for name, cases in sets for x in eye_figures(name, cases, shipped_network())]

    stored = [each.value for each in eyes.model_card().figures if each.data in wanted]
    assert [each.value for each in figures] == pytest.approx(stored, rel=0.05, abs=0.02)
    assert all(x.value > x.baseline_value + 0.3 for x in figures if x.measure.startswith(RIGHT))
    assert (figures[-1].measure, figures[-1].value >= 0.9) == ("Blink F1", True)


def test_motion_removal_leads_and_alpha_survives(shared):
    figures = motion_figures(shared / "data", people=3)

    ours, *published, _ = (each for each in figures if each.measure == SNR_GAIN)
    assert ours.value > max(15, ours.baseline_value, *(each.value for each in published))
    kept = next(each for each in figures if each.measure == CONTRAST)
    assert kept.value == pytest.approx(kept.baseline_value, abs=1)


@pytest.mark.parametrize("name", ["moves1", "moves2"])
def test_real_head_movements_are_found_and_turned_down(shared, name):
    result = remove_motion(read_recording(shared / f"data/eeg-motion-headband/{name}.edf"))

    assert result.details[0].removed_db > 10


@pytest.mark.parametrize("subject", ["S003", "S004"])
def test_real_alpha_is_seen(shared, subject):
    opened, closed = (
        read_recording(shared / f"data/eegmmidb-baseline/{subject}R0{x}.edf") for x in "12"
    )

    assert compare_alpha(opened, second=closed).summary["alpha"] == "seen"
    assert compare_alpha(closed, second=opened).summary["alpha"] == "not seen"
