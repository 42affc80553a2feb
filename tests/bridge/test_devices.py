"""The simulated devices, against their own ground truth."""

import json

import numpy as np
import pytest

from device_bridge import read_recording
from device_bridge.formats.wire.frames import Kind
from device_bridge.formats.wire.messages import PRESSURE_LIMIT, Status
from device_bridge.simulators.devices import amplifier
from device_bridge.simulators.devices.ebp import LIMIT_MMHG
from device_bridge.simulators.pressure import Person, Trouble
from signal_engine.bench import ImpedanceParameters, measure_impedance
from signal_engine.blood_pressure import measure_pressure
from signal_engine.core.recording import Span
from tests.streams import frames_of, read_frames, simulated
from webapp.cli import main


@pytest.fixture
def received(tmp_path):
    def read(*arguments, **scenario):
        simulation = simulated(*arguments, **scenario)
        return read_frames(tmp_path / f"{id(simulation)}", frames_of(simulation)), simulation

    return read


def error_uv(recording, simulation):
    return recording.channels[0].samples[:] - simulation.clean.channels[0].samples[:]


def test_gain_falls_within_10_ms_and_returns_after_a_second():
    signal = np.zeros(4000)
    signal[1000:1500] = 5000

    gains = amplifier.controlled_gains(signal, 1000)

    assert set(gains[:1010]) == set(gains[2520:]) == {24}
    assert set(gains[1010:2500]) == {2}


@pytest.mark.parametrize("rate_hz", [250, 1000])
def test_a_clench_comes_through_with_gain_control_and_clips_without(received, rate_hz):
    wrong = [
        np.sum(
            abs(error_uv(*received(has_gain_control=x, has_carrier=False, rate_hz=rate_hz))) > 100
        )
        for x in (True, False)
    ]

    assert wrong[0] < wrong[1] / 4
    assert min(simulated(rate_hz=rate_hz).facts["gain_changes"]) >= 2


def test_the_carrier_gives_the_true_impedance_to_the_device_and_to_the_bench_test(received):
    recording, simulation = received(electrode_off=(Span(16, 4),))
    true_kohm = simulation.facts["impedance_kohm"][0]
    parameters = ImpedanceParameters(protection_kohm=amplifier.PROTECTION_KOHM)

    reported = recording.channels[4].samples[:]
    assert np.median(reported[:16]) == pytest.approx(true_kohm, abs=0.3)
    assert reported[16:].min() > 100
    found = measure_impedance(recording, parameters).series[0].values
    assert np.nanmedian(found[:15]) == pytest.approx(true_kohm, abs=0.3)


@pytest.mark.parametrize(
    ("activity", "band_hz"), [("walking", (1, 3)), ("driving", (1, 8)), ("still", (49, 51))]
)
def test_3ca_takes_off_the_published_decibels(received, activity, band_hz):
    def power(has_3ca):
        error = error_uv(*received(activity=activity, has_3ca=has_3ca, has_carrier=False))[:2000]
        spectrum, hz = abs(np.fft.rfft(error)) ** 2, np.fft.rfftfreq(len(error), 1 / 250)
        return spectrum[(band_hz[0] <= hz) & (hz <= band_hz[1])].sum()

    published_db = {"walking": 19.47, "driving": 11.87, "still": 16.1}[activity]
    assert 10 * np.log10(power(False) / power(True)) == pytest.approx(published_db, abs=0.1)


def test_the_pump_goes_as_high_as_the_pulse_needs_and_no_higher(received):
    for person in (Person(95, 60), Person(170, 100)):
        recording, _ = received("ebp", 100, person=person)

        assert 0 < recording.channels[1].samples[:].max() - person.systolic_mmhg < 35
        found = measure_pressure(recording).summary
        assert found["systolic_mmhg"] == pytest.approx(person.systolic_mmhg, abs=10)


def test_without_a_pulse_the_pump_stops_at_10_psi_lets_go_and_says_so(received):
    recording, simulation = received("ebp", 100, trouble=Trouble.NO_PULSE)
    balloon = recording.channels[1].samples[:]
    statuses = (Status.read(x) for x in frames_of(simulation) if x.kind == Kind.STATUS)

    assert LIMIT_MMHG - 1 < balloon.max() <= LIMIT_MMHG
    assert balloon[balloon.argmax() + 2 * 320] < 15
    assert [each.alarm for each in statuses if each.alarm] == [PRESSURE_LIMIT]
    assert measure_pressure(recording).summary["systolic_mmhg"] is None


@pytest.mark.parametrize(
    ("device", "suffix", "label"),
    [
        ("wake", "wire", "microsleep"),
        ("wake", "edf", "clench"),
        ("pros", "pros", "absz"),
        ("ebp", "edf", "measurement"),
        ("eog", "wire", "blink"),
        ("oral", "wire", "motion"),
    ],
)
def test_simulate_writes_a_readable_file_and_its_truth(tmp_path, device, suffix, label):
    assert main(["simulate", device, "--minutes", "2", "-o", str(tmp_path / f"a.{suffix}")]) == 0

    truth = json.loads((tmp_path / "a.truth.json").read_text())
    recording, clean = (read_recording(tmp_path / x) for x in (f"a.{suffix}", "a.truth.signals"))
    assert label in {each["label"] for each in truth["events"]}
    assert [x.label for x in clean.annotations] == [x["label"] for x in truth["events"]]
    assert recording.duration_s == pytest.approx(clean.duration_s)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("wake -o a.csv", ".wire or .edf"),
        ("wake -o a.wire --minutes nan", "minutes"),
        ("wake -o a.wire --lose 2", "lost"),
        ("wake -o a.wire --minutes 1 --asleep 50:70", "ends after"),
        ("ebp -o a.wire --minutes 0.5", "simulate for longer"),
        ("ebp -o a.wire --systolic 80", "15 mmHg"),
        ("wake -o none/a.wire --minutes 0.5", "Cannot write"),
    ],
)
def test_simulate_refuses_and_leaves_nothing(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)

    assert main(["simulate", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
