import numpy as np
import pytest

from device_bridge.simulators.sensors import RATE_HZ, channel_of, simulate_skin
from signal_engine import InputError, Recording, Role
from signal_engine.registry import ANALYSES
from tests.sensors import bench, changed

SENSOR, REFERENCE = bench()
TIMES_S = np.arange(60 * RATE_HZ) / RATE_HZ
WHITE = np.random.default_rng(0).normal(size=len(TIMES_S))


def run(kind, recording=SENSOR, second=None, **parameters):
    return ANALYSES[kind].run(recording, parameters, second=second)


def of(*signals, **fields):
    return Recording(tuple(channel_of(x, f"E{at}", **fields) for at, x in enumerate(signals)))


def tone(hz, rms):
    return np.sqrt(2) * rms * np.sin(2 * np.pi * hz * TIMES_S)


def test_alpha_is_seen_when_the_eyes_close_and_not_from_mere_gain():
    summary = run("alpha", open_until_s=65, closed_from_s=65).summary
    swapped = run("alpha", open_from_s=65, closed_until_s=65)
    louder = run("alpha", of(WHITE), of(3 * WHITE[::-1])).summary

    assert (summary["alpha"], summary["peak_hz"]) == ("seen", pytest.approx(10, abs=0.5))
    assert (swapped.summary["alpha"], "wrong way round" in swapped.warnings[0]) == (
        "not seen",
        True,
    )
    assert (louder["alpha"], louder["alpha_rise_db"]) == ("not seen", pytest.approx(9.5, abs=1))


def test_a_reference_is_lined_up_through_drift_inversion_and_another_rate():
    scalp = REFERENCE.channels[0]
    other = changed(REFERENCE, 0, lambda x: -x, rate_hz=scalp.rate_hz / 1.0002)
    ear, aligned = SENSOR.channels[0].samples, scalp.samples[12 * RATE_HZ :]

    summary = run("alignment", second=other).summary

    assert (summary["offset_s"], summary["polarity"]) == (
        pytest.approx(12.002, abs=0.004),
        "inverted",
    )
    assert summary["drift_ppm"] == pytest.approx(200, abs=25)
    assert summary["ncc"] == pytest.approx(np.corrcoef(ear, aligned)[0, 1], abs=0.15)
    assert summary["chance_ncc"] < 0.2


def test_the_ncc_of_a_known_mixture_and_none_for_strangers():
    stranger = np.random.default_rng(1).normal(size=len(WHITE))

    assert run("alignment", of(WHITE, WHITE + stranger), reference_channel=2).summary[
        "ncc"
    ] == pytest.approx(0.707, abs=0.02)
    result = run("alignment", of(WHITE), of(stranger))
    assert (result.summary["ncc"], "could not be lined up" in result.warnings[0]) == (None, True)


def test_suppression_is_the_same_between_channels_times_and_units():
    loud, quiet = 10 * WHITE + tone(60, 100), WHITE + tone(60, 1)
    summaries = [
        run("suppression", of(loud, quiet), with_channel="E1", high_hz=40).summary,
        run(
            "suppression", of(np.r_[loud, quiet]), without_until_s=60, with_from_s=60, high_hz=40
        ).summary,
        run("suppression", of(loud), of(quiet / 1000, unit="mV"), high_hz=40).summary,
    ]

    for each in summaries:
        assert (each["suppression_db"], each["at_mains_db"]) == pytest.approx((20, 40), abs=0.3)


@pytest.mark.parametrize("mains_hz", [50, 60, None])
def test_noise_and_mains_of_known_size(mains_hz):
    summary = run("noise", of(2 * WHITE + (tone(mains_hz + 0.1, 5) if mains_hz else 0))).summary

    assert summary["band_rms"] == pytest.approx(2 * np.sqrt(39.5 / 100), rel=0.03)
    assert summary["median_density_per_root_hz"] == pytest.approx(0.2, rel=0.05)
    assert (summary["mains_hz"], summary["mains_rms"]) == (
        mains_hz,
        mains_hz and pytest.approx(5, rel=0.02),
    )


def test_impedance_follows_the_carrier_less_the_protection():
    carrier = tone(30.2, 6) * np.select([TIMES_S < 30, TIMES_S < 45], [2.2 + 5, 2.2 + 14], 0)

    result = run("impedance", of(10 * WHITE + carrier), protection_kohm=2.2)

    kohms = result.series[0].values
    assert (np.median(kohms[:28]), np.median(kohms[32:43])) == pytest.approx((5, 14), abs=0.15)
    assert np.isnan(kohms[47:]).all()
    assert [(x.onset_s, x.end_s) for x in result.events] == [pytest.approx((30, 45), abs=1)]
    assert "no usable carrier" in run("impedance").warnings[0]


@pytest.mark.parametrize(
    ("kind", "recording", "parameters", "cause"),
    [
        ("alpha", SENSOR, {}, "overlap"),
        ("alpha", SENSOR, {"open_until_s": 5, "closed_from_s": 60}, "needs 10 s"),
        (
            "alpha",
            SENSOR,
            {"open_until_s": 5, "closed_from_s": 500},
            "within the recording's 130 s",
        ),
        ("alignment", SENSOR, {}, "Choose a reference"),
        (
            "suppression",
            changed(SENSOR, 1, unit="counts"),
            {"with_channel": 2},
            "cannot be compared",
        ),
        ("noise", of(0 * WHITE), {}, "clipped or flat 100%"),
        ("noise", SENSOR, {"noise_channel": "Nose"}, "no “Nose”; choose from Ear, Ear plain"),
        ("noise", SENSOR, {"noise_channel": 1.5}, "not a choice"),
        ("noise", SENSOR, {"low_hz": 30, "high_hz": 20}, "band's top"),
        ("impedance", of(WHITE, unit=""), {}, "needs volts"),
        ("impedance", SENSOR, {"carrier_hz": 125}, "holds nothing at"),
        ("eda", of(WHITE, role=Role.EDA, unit="V"), {}, "must be µS"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_its_cause(kind, recording, parameters, cause):
    with pytest.raises(InputError, match=cause):
        run(kind, recording, **parameters)


RESPONSES = [(20, 0.4), (47, 0.25), (50, 0.5), (80, 0.02), (100, 0.1)]
SKIN_US = simulate_skin(120, RESPONSES, seed=0)


@pytest.mark.parametrize(("values", "unit"), [(SKIN_US, "µS"), (1000 / SKIN_US, "kOhm")])
def test_skin_responses_are_parted_and_sized(values, unit):
    result = run("eda", of(values, role=Role.EDA, unit=unit))

    onsets_s, sizes_us = np.array([x for x in RESPONSES if x[1] > 0.05]).T
    assert [x.onset_s for x in result.details] == pytest.approx(onsets_s, abs=1)
    assert [x.amplitude_us for x in result.details] == pytest.approx(sizes_us, rel=0.25)
    assert (result.summary["mean_level_us"], result.summary["responses_per_min"]) == (
        pytest.approx(5.76, abs=0.05),
        2,
    )


def test_an_electrode_that_comes_off_and_back_is_no_response():
    values = SKIN_US.copy()
    values[65 * RATE_HZ : 72 * RATE_HZ] = 0

    result = run("eda", of(values, role=Role.EDA, unit="uS"))

    assert (result.summary["response_count"], result.summary["mean_level_us"]) == (
        4,
        pytest.approx(5.76, abs=0.08),
    )
    assert np.isnan(result.series[0].values[65:72]).all()


def test_a_clipped_carrier_is_no_pass():
    result = run("impedance", of(np.clip(WHITE + tone(30, 3000), -50, 50)))

    assert (result.summary["impedance_kohm"], "clipped" in result.warnings[0]) == (None, True)


def test_the_same_channel_is_found_by_its_label():
    second = Recording(of(WHITE, WHITE[::-1]).channels[::-1])

    assert (
        run("suppression", of(10 * WHITE), changed(second, 0, lambda x: 10 * x)).summary[
            "suppression_db"
        ]
        == 20
    )


def test_an_offset_that_jumps_gives_no_drift():
    jumped = changed(REFERENCE, 0, lambda x: np.r_[x[:16000], np.zeros(100), x[16000:-100]])

    result = run("alignment", second=jumped)

    assert (result.summary["drift_ppm"], "jumps" in result.warnings[0]) == (None, True)


def test_noise_on_the_skin_raises_the_smallest_response():
    noise = np.repeat(np.random.default_rng(0).normal(0, 0.04, 600), RATE_HZ // 5)

    result = run("eda", of(SKIN_US + noise, role=Role.EDA, unit="uS"))

    assert 3 <= result.summary["response_count"] <= 4  # of the four, one is as small as the noise
    assert "Noise hides" in result.warnings[0]
