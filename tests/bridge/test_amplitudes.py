import numpy as np
import pytest

from device_bridge.amplitudes import amplitude_doubt, typical_swing
from signal_engine import Channel, Role
from signal_engine.core.units import voltage_unit


@pytest.mark.parametrize(
    ("spelling", "unit"),
    [
        ("uv", "µV"),
        ("UV", "µV"),
        ("microV", "µV"),
        ("μV", "µV"),
        ("microvolts", "µV"),
        ("mV", "mV"),
        ("Volt", "V"),
        ("", None),
        ("uS", None),
    ],
)
def test_voltage_units_in_any_spelling(spelling, unit):
    assert voltage_unit(spelling) == unit


@pytest.mark.parametrize(
    ("role", "unit", "swing", "doubt"),
    [
        (Role.EEG, "uV", 80, None),
        (Role.EEG, "mV", 0.08, None),
        (Role.EEG, "V", 8e-5, None),
        (Role.ECG, "mV", 1.5, None),
        (Role.PPG, "", 1e6, None),
        (
            Role.EEG,
            "mV",
            80,
            "A typical swing of 80 mV is too large for EEG. Its size would fit µV.",
        ),
        (
            Role.EEG,
            "uV",
            8e-5,
            "A typical swing of 8e-05 µV is too small for EEG. Its size would fit V.",
        ),
        (Role.EEG, "", 80, "No unit is stated. Its size would fit µV."),
        (Role.EOG, "uV", None, "The signal is flat."),
    ],
)
def test_each_channel_is_judged_in_its_own_unit(role, unit, swing, doubt):
    assert amplitude_doubt(role, unit, swing) == doubt


def test_swing_ignores_offset_artefacts_and_lost_samples():
    values = 60_000 + 20 * np.sin(np.arange(60_000) * 2 * np.pi / 20)
    values[:500], values[-2000:] = np.nan, np.arange(2000) * 100

    def swing(samples):
        return typical_swing(Channel.from_array(samples, rate_hz=100, label="Cz", role=Role.EEG))

    assert swing(values) == pytest.approx(40)
    assert swing(np.ones(10)) is None
