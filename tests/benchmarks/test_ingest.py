"""That the benchmark measures the right thing. Its figures are not asserted on."""

import json

import mne
import numpy as np
import pytest

from device_bridge import read_recording
from tests.site import auricle
from webapp.benchmarks.long_files import write_long_file


@pytest.mark.parametrize("name", ["EDF", "BDF"])
def test_both_readers_see_the_same_whole_file(tmp_path, name):
    path = tmp_path / f"long.{name.lower()}"
    write_long_file(path, name, hours=0.3)

    ours, theirs = read_recording(path), mne.io.read_raw(path, verbose="error")

    assert (ours.format, ours.duration_s, len(ours.channels)) == (name, 1080, 8)
    assert not any("record" in warning for warning in ours.warnings)
    np.testing.assert_allclose(
        ours.channels[7].samples[:], theirs.get_data(7, units="uV")[0], atol=1e-6
    )


def test_command_reports_each_format_and_leaves_the_real_home_alone(tmp_path):
    done = auricle("benchmark", "ingest", "--hours", 0.1, "--json", home=tmp_path / "real")

    trials = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(each["format"], round(each["file_mb"], 1)) for each in trials] == [
        ("EDF", 1.4),
        ("BDF", 2.2),
    ]
    assert all(set(each["auricle"]) == set(each["mne"]) == {"time_s", "peak_mb"} for each in trials)
    assert not (tmp_path / "real").exists()
