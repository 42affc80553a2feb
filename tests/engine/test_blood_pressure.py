import numpy as np
import pytest
import scipy

from device_bridge.simulators.pressure import (
    RATE_HZ,
    Person,
    Trouble,
    one_after_another,
    simulate_ppg,
)
from signal_engine import Channel, Evidence, InputError, Recording, Role
from signal_engine.blood_pressure import Pressures, Refusal, assess_pulse, measure_pressure
from signal_engine.blood_pressure.calibration import Calibration
from signal_engine.blood_pressure.evaluation import pulse_figures
from signal_engine.blood_pressure.published import published_estimate
from tests.pressures import deflation
from tests.sensors import changed


def reading(recording):
    (only,) = measure_pressure(recording).details
    return only


@pytest.mark.parametrize(
    ("systolic", "diastolic", "pulse_bpm"), [(88, 52, 115), (130, 80, 70), (195, 115, 48)]
)
@pytest.mark.parametrize("in_ear", [True, False])
def test_pressures_follow_the_person_within_their_uncertainty(
    systolic, diastolic, pulse_bpm, in_ear
):
    result = measure_pressure(deflation(systolic, diastolic, in_ear=in_ear, pulse_bpm=pulse_bpm))

    for name, truth in (("systolic", systolic), ("diastolic", diastolic)):
        assert (
            abs(result.summary[f"{name}_mmhg"] - truth) < 2 * result.summary[f"{name}_sd_mmhg"] < 18
        )
    assert result.summary["pulse_bpm"] == pytest.approx(pulse_bpm, abs=2)
    assert any("Uncalibrated" in each for each in result.warnings) is in_ear
    assert result.model.evidence is (Evidence.RELATED_TASK if in_ear else Evidence.THIS_TASK)


def test_systolic_that_was_never_reached_is_estimated_less_surely():
    result = measure_pressure(deflation(140, 80, top_mmhg=130))

    assert result.summary["systolic_mmhg"] == pytest.approx(140, abs=12)
    assert result.summary["systolic_sd_mmhg"] > 1.3 * reading(deflation(140, 80)).sd.systolic
    assert "did not reach systolic" in result.warnings[-1]


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"trouble": Trouble.NO_PULSE}, Refusal.NO_PULSE),
        ({"trouble": Trouble.MOTION}, Refusal.MOTION),
        ({"trouble": Trouble.SLIP}, Refusal.SLIPPED),
        ({"trouble": Trouble.FIBRILLATION}, Refusal.IRREGULAR),
        ({"top_mmhg": 92}, Refusal.TOO_LITTLE_PRESSURE),
        ({"fall_mmhg_per_s": 20}, Refusal.TOO_FAST),
        ({"bottom_mmhg": 108, "in_ear": False}, Refusal.ENDED_EARLY),
    ],
)
def test_each_trouble_gives_its_own_reason_and_no_number(changes, refusal):
    result = measure_pressure(deflation(**changes))

    assert [(each.label, each.reason) for each in result.events] == [("unscorable", refusal)]
    assert {value for key, value in result.summary.items() if not key.endswith("count")} == {None}
    assert result.warnings == (f"No reading: {refusal}. {refusal.advice}",)


def test_a_lost_pulse_lost_samples_and_an_accelerometer_are_heeded():
    middle = slice(28 * RATE_HZ, None)

    def overwritten(value):
        return lambda x: np.r_[
            x[: middle.start], value + np.random.default_rng(0).normal(0, 0.01, len(x[middle]))
        ]

    good = deflation()
    shaking = np.random.default_rng(0).normal(0, 0.3, len(good.channels[0].samples))
    shaking[: 22 * RATE_HZ] = shaking[40 * RATE_HZ :] = 0
    axis = Channel.from_array(shaking, rate_hz=RATE_HZ, label="X", role=Role.ACCELERATION, unit="g")

    assert reading(changed(good, 0, overwritten(985))).refusal is Refusal.SLIPPED
    assert reading(changed(good, 0, overwritten(np.nan))).refusal is Refusal.SIGNAL_LOST
    assert reading(Recording((*good.channels, axis))).refusal is Refusal.MOTION


def test_a_pulse_that_shrinks_at_once_is_a_slip():
    def shrunk(light):
        slow = scipy.ndimage.gaussian_filter1d(light, RATE_HZ)
        return slow + (light - slow) * np.where(np.arange(len(light)) > 28 * RATE_HZ, 0.4, 1)

    assert reading(changed(deflation(), 0, shrunk)).refusal is Refusal.SLIPPED


def test_the_steps_of_a_coarse_sensor_are_no_pulse():
    still = deflation(in_ear=False, trouble=Trouble.NO_PULSE)

    assert reading(changed(still, 0, lambda x: np.round(2 * x) / 2)).refusal is Refusal.NO_PULSE


def test_pressures_that_nobody_has_are_refused():
    recording = changed(deflation(in_ear=False), 0, lambda x: x + 250 * (x > 1))

    assert reading(recording).refusal is Refusal.IMPOSSIBLE


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x + 60 * (np.arange(len(x)) // RATE_HZ == 18),
        lambda x: np.where(np.arange(len(x)) % 10, np.nan, x),
    ],
    ids=["a knock on the tube", "every tenth sample"],
)
def test_a_flawed_pressure_channel_still_gives_the_reading(change):
    usual = reading(deflation()).pressures

    assert reading(changed(deflation(), 1, change)).pressures == pytest.approx(usual, abs=4)


def test_gain_polarity_and_unit_change_nothing_and_an_offset_only_shifts():
    good, usual = deflation(), reading(deflation()).pressures

    assert reading(changed(good, 0, lambda x: -1e-4 * x)).pressures == pytest.approx(usual, abs=0.1)
    assert reading(changed(good, 1, lambda x: x / 51.7149, unit="psi")).pressures == pytest.approx(
        usual, abs=0.1
    )
    assert reading(deflation(offset=60)).pressures == pytest.approx(np.add(usual, 60), abs=1)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"unit": "V"}, "must be mmHg"),
        ({"label": "ABP"}, "arterial line"),
        ({"rate_hz": 5}, "needs 15 Hz"),
    ],
)
def test_a_channel_that_cannot_be_read_is_named(fields, cause):
    with pytest.raises(InputError, match=cause):
        measure_pressure(changed(deflation(in_ear=False), 0, **fields))


def test_each_deflation_of_a_long_recording_is_found():
    cycles = [deflation(110, 70), deflation(trouble=Trouble.MOTION), deflation(160, 95)]
    result = measure_pressure(one_after_another(cycles, [0, 870, 7200]))

    assert [each.onset_s for each in result.events] == pytest.approx([10, 880, 7210], abs=2)
    assert [x.pressures and x.pressures.systolic for x in result.details] == pytest.approx(
        [110, None, 160], abs=8
    )
    assert "1 of 3 deflations: motion" in result.warnings[0]


@pytest.mark.parametrize("length", [1, 30, 3000])
def test_a_flat_pressure_has_no_deflation(length):
    flat = Channel.from_array(
        np.zeros(length), rate_hz=50, label="Cuff", role=Role.PRESSURE, unit="mmHg"
    )
    result = measure_pressure(Recording((flat,)))

    assert (result.summary["systolic_mmhg"], result.events) == (None, ())
    assert "No deflation" in result.warnings[0]


def test_published_method_finds_its_three_points_past_a_drift_and_a_jolt():
    times_s = np.arange(6000) / 100
    pressure = 150 - 2 * times_s
    envelope = np.exp(-0.5 * ((pressure - 95) / 18) ** 2) + 3 * np.exp(-times_s / 4) + 0.1
    pulse = envelope * np.interp(1.2 * times_s % 1, [0, 0.35, 1], [-1, 1, -1])
    pulse[5000:5030] += 6

    found = published_estimate(pulse, pressure, 1 / 1.2)

    systolic, diastolic, mean = found.pressures
    assert (mean, diastolic) == pytest.approx((95, 95 - 18), abs=2.5)
    assert found.beta == pytest.approx(0.38, abs=0.03)
    assert mean == pytest.approx(found.beta * systolic + (1 - found.beta) * diastolic)
    assert not found.is_qualified[np.abs(found.centres_s - 50) < 1].any()
    assert published_estimate(1000 * pulse, pressure, 1 / 1.2).pressures == pytest.approx(
        found.pressures
    )


def test_snr_ranks_places_and_noise_has_none():
    signals = {str(x): simulate_ppg(Person(), 30, noise=x, seed=0) for x in (4, 1)}
    signals |= {
        "off": np.random.default_rng(0).normal(size=30 * RATE_HZ),
        "flat": np.ones(30 * RATE_HZ),
    }
    channels = (
        Channel.from_array(x, rate_hz=RATE_HZ, label=k, role=Role.PPG) for k, x in signals.items()
    )

    result = assess_pulse(Recording(tuple(channels)))

    noisy, clear, off, flat = result.details
    assert clear.snr_db > noisy.snr_db + 5
    assert (off.snr_db, flat.snr_db, result.summary["best_channel"]) == (None, None, "1")


def test_pulse_f1_counts_missed_and_doubled_beats():
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.6, 1.2, 100))
    found_s = np.sort(np.r_[beats_s[10:] + 0.3, beats_s[50:55] + 0.32])

    assert next(pulse_figures("", [(found_s, beats_s)])).value == round(180 / 195, 3)


def raw(systolic):
    return Pressures(systolic, systolic - 40, systolic - 25)


def test_calibration_recovers_a_line_and_reports_its_error_on_what_it_left_out():
    raws = [raw(each) for each in range(150, 230, 10)]
    line = Calibration.fit(
        raws, [Pressures(*(0.5 * x + 20 for x in each)) for each in raws], range(8), 1
    )
    offset = Calibration.fit(raws[:3], [raw(x) for x in (130, 140, 159)], [1, 1, 1], 0)

    assert line.apply(raw(300)) == pytest.approx((170, 150, 157.5))
    assert (line.covers(raw(200)), line.covers(raw(300)), line.systolic.error_mmhg) == (
        True,
        False,
        0,
    )
    assert line.sd(raw(200), Pressures(6, 6, 2)) == pytest.approx((3, 3, 1))
    assert offset.apply(raw(160)).systolic == pytest.approx(143)
    assert offset.systolic.error_mmhg == round(np.sqrt((4.5**2 * 2 + 9**2) / 3), 1)


@pytest.mark.parametrize(
    ("raws", "references", "cause"),
    [
        (range(150, 190, 10), range(110, 150, 10), "needs 6 pairs"),
        (range(150, 162, 2), range(110, 122, 2), "too little for a slope"),
        (range(150, 210, 10), range(160, 100, -10), "does not rise"),
    ],
)
def test_a_line_that_cannot_be_trusted_is_refused(raws, references, cause):
    with pytest.raises(InputError, match=cause):
        Calibration.fit([*map(raw, raws)], [*map(raw, references)], raws, 1)
