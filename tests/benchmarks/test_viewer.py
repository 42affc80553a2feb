"""That the benchmark measures the right thing. Its figures are not asserted on."""

import json

from tests.site import auricle


def test_command_times_each_opening_turn_and_jump_and_leaves_the_real_home_alone(
    chromium, tmp_path
):
    options = ["--hours", 0.05, "--rounds", 1, "--chromium", chromium, "--json"]
    done = auricle("benchmark", "viewer", *options, home=tmp_path / "real")

    timings = json.loads(done.stdout)
    assert timings["proposal_count"] == 3
    assert [len(timings[name]) for name in ("open_ms", "turn_ms", "jump_ms")] == [5, 5, 5]
    assert not (tmp_path / "real").exists()


def test_command_names_a_missing_browser(tmp_path):
    done = auricle("benchmark", "viewer", "--chromium", tmp_path / "none", home=tmp_path)
    assert (done.returncode, "No browser" in done.stderr) == (2, True)
