"""That the benchmark measures the right thing. Its figures are not asserted on."""

import json

from tests.site import auricle


def test_command_times_each_scripted_alert_and_checks_the_recordings(tmp_path):
    options = ["--streams", 2, "--history", 40, "--seconds", 19, "--json"]
    done = auricle("benchmark", "live", *options, home=tmp_path / "real")

    outcome = json.loads(done.stdout)
    assert len(outcome["delays_s"]["microsleep"]) == outcome["scripted"]["microsleep"] == 2
    assert outcome["whole_count"] == 2
    assert not (tmp_path / "real").exists()
