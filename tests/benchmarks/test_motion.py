"""That the benchmark measures the right thing. Its times are not asserted on."""

import json

from device_bridge import read_recording
from webapp.benchmarks import motion
from webapp.cli import main


def test_a_tenth_of_the_windows_is_cleaned_and_every_method_is_scored(monkeypatch, capsys):
    spans = []

    def measure(step):
        step()()
        spans.extend(read_recording(step.args[1].with_suffix(".signals")).annotations)
        return motion.Cost(1, 9)

    monkeypatch.setattr(motion, "measure", measure)

    assert main(["benchmark", "motion", "--hours", "0.25", "--windows", "1", "--json"]) == 0
    gains_db = json.loads(capsys.readouterr().out)["median_snr_gain_db"]
    assert len(spans) == 3
    assert (len(gains_db), gains_db["EMD-ICA"] > gains_db["Zeroing the span"]) == (6, True)
