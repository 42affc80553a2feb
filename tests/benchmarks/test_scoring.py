"""That the benchmark measures the right thing. Its figures are not asserted on."""

import json

from webapp.benchmarks import scoring, yasa_staging
from webapp.cli import main


def test_each_contender_does_its_whole_job_on_the_same_file(monkeypatch, capsys):
    done = []
    monkeypatch.setattr(yasa_staging, "is_installed", lambda: False)
    monkeypatch.setattr(
        scoring, "measure", lambda step, _: done.append(step()()) or scoring.Cost(1, 9)
    )

    assert main(["benchmark", "scoring", "--hours", "0.5", "--json"]) == 0
    result, inputs = done
    assert result.summary["duration_s"] == 1800
    assert [each.label for each in result.events] == ["microsleep", "microsleep", "sleep"] * 2
    assert [sum(len(x.rows) for x in inputs), inputs[0].rows.shape[1]] == [1796, 74]
    assert json.loads(capsys.readouterr().out)["yasa"] is None
