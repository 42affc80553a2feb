"""That the benchmark measures the right thing. Its times are not asserted on."""

import json

from webapp.benchmarks import recovery
from webapp.cli import main


def test_each_method_recovers_the_same_windows_and_the_long_file_is_written(monkeypatch, capsys):
    sizes = []

    def measure(step):
        step()()
        sizes.append(step.args[0].with_suffix(".edf").stat().st_size)
        return recovery.Cost(1, 9)

    monkeypatch.setattr(recovery, "measure", measure)
    options = ["--windows", "3", "--rate", "100", "--factor", "2", "--hours", "0.05", "--json"]

    assert main(["benchmark", "recovery", *options]) == 0
    methods = json.loads(capsys.readouterr().out)["methods"]
    assert [each["method"] for each in methods] == [
        recovery.PLAIN,
        recovery.OURS,
        recovery.DEFAULT,
    ] * 2
    assert all(0.5 < each["ssim"] < 1 for each in methods)
    assert sizes[0] > 2 * 100 * 180
