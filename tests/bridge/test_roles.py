import pytest

from device_bridge.roles import infer_role


@pytest.mark.parametrize(
    ("label", "unit", "role"),
    [
        ("EEG C3-A1", "uV", "eeg"),
        ("Fp1-F7", "uV", "eeg"),
        ("CZ-A1", "", "eeg"),
        ("C4A1", "uV", "eeg"),
        ("TP10", "uV", "eeg"),
        ("eeg_O1", "", "eeg"),
        ("EEG EOG1-A1", "uV", "eog"),
        ("E1-M2", "uV", "eog"),
        ("LOC-A2", "uV", "eog"),
        ("Chin1", "uV", "emg"),
        ("EKG", "mV", "ecg"),
        ("EXG Channel 0", "uV", "mixed"),
        ("Left", "µS", "eda"),
        ("Pleth", "", "ppg"),
        ("Pressure", "", "pressure"),
        ("AccX", "g", "acceleration"),
        ("C3", "kOhm", "impedance"),
        ("SpO2", "%", "other"),
        ("CO2", "%", "other"),
        ("Temp rectal", "DegC", "other"),
        ("Channel 1", "uV", "other"),
    ],
)
def test_role_follows_label_and_unit(label, unit, role):
    assert infer_role(label, unit) == role
