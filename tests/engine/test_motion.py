import numpy as np
import pytest

from device_bridge.simulators.sensors import RATE_HZ, channel_of, simulate_oral
from signal_engine import InputError, Recording, Role, Segment, Span
from signal_engine.motion import Method, MotionParameters, remove_motion
from signal_engine.motion.metrics import Change
from signal_engine.motion.spans import widened
from tests.sensors import changed, oral

SPOILT, CLEAN = oral()
TIMES_S = np.arange(len(CLEAN)) / RATE_HZ


def cleaned(recording, **parameters):
    result = remove_motion(recording, MotionParameters(**parameters))
    return result, result.derived.channels[0].samples[:]


def gain_db(before, after, clean=CLEAN):
    return 10 * np.log10(np.nanvar(before - clean) / np.nanvar(after - clean))


@pytest.mark.parametrize("method", list(Method))
def test_only_the_spans_change_without_a_step_and_the_same_way_twice(method):
    before = SPOILT.recording.channels[0].samples
    result, after = cleaned(SPOILT.recording, method=method)
    is_inside = np.any(
        [(x.onset_s <= TIMES_S) & (x.end_s > TIMES_S) for x in result.events], axis=0
    )
    edges = np.flatnonzero(np.diff(is_inside))

    assert np.array_equal(after[~is_inside], before[~is_inside])
    assert (len(edges), gain_db(before, after) > 0.5) == (4, True)
    assert np.abs(np.diff(after - before)[edges[:, None] + [-1, 0, 1]]).max() < 0.05 * CLEAN.std()
    assert np.array_equal(cleaned(SPOILT.recording, method=method)[1], after)


def test_the_default_beats_zeroing_and_keeps_the_alpha():
    before = SPOILT.recording.channels[0].samples
    result, after = cleaned(SPOILT.recording)
    is_inside = after != before

    def alpha(values):
        return np.abs(np.fft.rfft(values * is_inside)[8 * 60 : 12 * 60]) ** 2

    assert gain_db(before, after) > gain_db(before, before * ~is_inside) + 2
    assert alpha(after - CLEAN).sum() < 0.35 * alpha(CLEAN).sum()
    assert [x.label for x in result.derived.annotations] == ["motion"] * 2
    assert not result.derived.channels_of(Role.ACCELERATION)


def test_a_rhythm_that_comes_after_a_movement_is_kept():
    moved = SPOILT.spans[1]
    burst = 60 * np.sin(2 * np.pi * 16 * TIMES_S) * (np.abs(TIMES_S - moved.end_s - 2.5) < 1)

    _, after = cleaned(changed(SPOILT.recording, 0, lambda x: x + burst))

    assert (after - CLEAN) @ burst > 0.9 * (burst @ burst)


def test_a_dead_channel_is_not_called_cleaned():
    result, _ = cleaned(changed(SPOILT.recording, 0, np.zeros_like))

    assert ({x.label for x in result.events}, result.summary["span_count"]) == ({"unscorable"}, 0)


def test_gain_offset_and_drift_pass_through():
    _, usual = cleaned(SPOILT.recording)
    drift = 0.3 + 1e-4 * TIMES_S

    _, after = cleaned(changed(SPOILT.recording, 0, lambda x: 1e-6 * x + drift, unit="V"))

    assert np.std(1e6 * (after - drift) - usual) < 0.1 * CLEAN.std()


def test_gaps_and_lost_samples_stay_as_they_are():
    def lose(values):
        values[2500:2520] = np.nan
        return values

    parts = (Segment(0, 0, 8100), Segment(100, 8100, len(CLEAN) - 8100))
    recording = changed(SPOILT.recording, 0, lose)
    for at in range(4):
        recording = changed(recording, at, segments=parts)

    result, after = cleaned(recording)

    assert result.derived.channels[0].segments == parts
    assert np.flatnonzero(np.isnan(after)).tolist() == list(range(2500, 2520))
    assert gain_db(recording.channels[0].samples, after) > 10


def test_a_long_stretch_of_motion_borrows_still_signal_from_afar():
    spoilt, clean = simulate_oral(100, range(30, 90, 2), seed=0)

    result, after = cleaned(spoilt.recording)

    assert result.events[0].duration_s > 60
    assert gain_db(spoilt.recording.channels[0].samples, after, clean) > 15


@pytest.mark.parametrize(
    ("onsets_s", "warning"), [((), "No motion"), (np.arange(0, 20, 0.7), "never still")]
)
def test_nothing_is_changed_without_motion_or_without_rest(onsets_s, warning):
    recording = simulate_oral(20, onsets_s, seed=0)[0].recording

    result, after = cleaned(recording)

    assert np.array_equal(after, recording.channels[0].samples)
    assert (result.summary["span_count"], warning in result.warnings[0]) == (0, True)


def test_a_dead_accelerometer_is_not_taken_for_stillness():
    eeg, axis, *_ = changed(SPOILT.recording, 1, np.zeros_like).channels

    assert "missing or stuck for 60 s" in remove_motion(Recording((eeg, axis))).warnings[0]
    with pytest.raises(InputError, match="needs an accelerometer"):
        remove_motion(Recording((eeg,)))


def test_a_span_is_widened_by_its_length_before_and_twice_that_after():
    assert widened([Span(1, 2), Span(20, 2), Span(40, 30)], 75) == [
        Span(0, 7),
        Span(18, 8),
        Span(35, 40),
    ]


def test_spans_are_widened_less_to_leave_some_still_signal():
    assert widened([Span(0, 3), Span(11, 4)], 20) == [Span(0, 6), Span(9, 10)]


def test_the_four_measures_on_a_known_case():
    clean, artefact = (np.sin(2 * np.pi * hz * TIMES_S) for hz in (10, 2))
    before, after, known = (channel_of(clean + x * artefact, "E") for x in (10, 1, 0))

    change, _ = Change.of(before, after, [Span(0, 60)], [Span(0, 30)], known)

    was, now = 1 / np.sqrt(101), 1 / np.sqrt(2)
    assert change.snr_gain_db == 20
    assert change.artefact_reduction_percent == round(100 * (now - was) / (1 - was), 1)
    assert change.rmse_still == pytest.approx(9 / np.sqrt(2), abs=0.01)
    assert change.psd_change["delta"] == pytest.approx(99 / 2 / 3, rel=0.1)  # over 1, 2 and 3 Hz
    assert change.psd_change["alpha"] == pytest.approx(0, abs=0.01)
