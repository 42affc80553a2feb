import csv
import json
from datetime import datetime
from importlib.resources import files

import numpy as np
import pytest

from device_bridge import read_recording
from device_bridge.pressure_tables import read_pressure_table
from signal_engine.blood_pressure import measure_pressure
from signal_engine.clinical.ambulatory import Day, DayReading
from signal_engine.measurement_agreement import bland_altman
from webapp.cli import main


def evaluated(folder, capsys):
    """It must be what the card says, too."""
    assert main(["evaluate", "bp", str(folder), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)["figures"]
    card = json.loads(
        files("signal_engine.models").joinpath("blood-pressure-figures.json").read_text()
    )
    stored = [each["value"] for each in card["figures"] if each["data"].startswith(folder.name)]
    assert [each["value"] for each in figures] == pytest.approx(stored, rel=0.01, abs=0.11)
    return {
        x["measure"]: (x["value"], x["baseline_value"]) for x in figures if x["data"] == folder.name
    }


def test_reference_readings_are_met_better_than_by_their_mean(shared, capsys):
    figures = evaluated(shared / "data/bp-cuff-reference", capsys)

    assert figures["Share answered"][0] >= 0.9
    for name in ("Systolic", "Diastolic"):
        sd, trivial_sd = figures[f"{name} SD of error (mmHg)"]
        assert abs(figures[f"{name} mean error (mmHg)"][0]) <= 5
        assert sd <= min(8, trivial_sd)


def test_pulses_match_the_ecg(shared, capsys):
    assert (
        evaluated(shared / "data/ppg-capnobase", capsys)["Pulse F1, mean of recordings"][0] >= 0.98
    )


def test_hand_pumped_cuffs_are_read_unless_held_and_a_fast_one_is_named(shared):
    paths = sorted((shared / "data/bp-cuff-unreferenced").glob("*.edf"))
    found = {path.stem: measure_pressure(read_recording(path)) for path in paths}

    assert {len(each.details) for each in found.values()} == {1}
    refusals = {name: x.details[0].refusal for name, x in found.items() if x.details[0].refusal}
    assert refusals == {"rec01": "no deflation"}
    assert [name for name, x in found.items() if "was fast" in "".join(x.warnings)] == ["rec09"]
    assert found["rec10"].summary["pulse_bpm"] == pytest.approx(72.2, abs=1)


def test_bland_and_altmans_1999_figures(shared):
    with (shared / "data/bp-agreement-1999/sbp.tsv").open() as table:
        differences = {
            x["subject"]: int(x["J1"]) - int(x["S1"]) for x in csv.DictReader(table, delimiter="\t")
        }
    fewer = {key: each for key, each in differences.items() if key not in ("78", "80")}

    every, without = (bland_altman(list(x.values()), list(x)) for x in (differences, fewer))

    assert (round(every.bias, 2), round(every.sd, 2)) == (-16.29, 19.61)
    assert np.round([every.limits, every.bias_interval, without.limits], 1).tolist() == [
        [-54.7, 22.1],
        [-20.5, -12.1],
        [-43.6, 15.0],
    ]


def hypnos(shared, subject, visit):
    path = shared / "data/bp-ambulatory/hypnos.tsv"
    rows, _ = read_pressure_table(path, {"visit": visit}, subject=subject, day=datetime.min)
    # Two readings share a minute, and the published ARV has the second of them first.
    rows.sort(key=lambda each: (each.moment, -each.line))
    readings = [
        DayReading(x.moment.timestamp(), x.systolic_mmhg, x.diastolic_mmhg, x.is_asleep)
        for x in rows
    ]
    return Day.of(readings, len(readings), 25)


@pytest.mark.parametrize(
    ("subject", "visit", "means", "dip", "dipping", "sds", "arvs"),
    [
        ("70417", "1", (123, 60.5, 128, 66.6), 0.0359, "non-dipper", (11.8, 8.49), (14.2, 9.58)),
        (
            "70417",
            "2",
            (136, 60.5, 136, 65.6),
            -0.0045,
            "reverse dipper",
            (12.9, 11.5),
            (17.7, 11.2),
        ),
        ("70435", "1", (106, 63, 129, 82.1), 0.179, "dipper", (10.7, 10.2), ()),
        ("70435", "2", (136, 79.2, 123, 72.5), -0.104, "reverse dipper", (9.55, 14.7), ()),
    ],
)
def test_the_bp_packages_ambulatory_figures(shared, subject, visit, means, dip, dipping, sds, arvs):
    day = hypnos(shared, subject, visit)
    periods = (day.asleep, day.awake)

    def printed(values):
        return tuple(float(f"{each:.3g}") for each in values)

    assert printed(x.mean for each in periods for x in (each.systolic, each.diastolic)) == means
    assert (day.systolic_dip, day.dipping) == (pytest.approx(dip, abs=0.0005), dipping)
    assert printed(each.systolic.sd for each in periods) == sds
    assert not arvs or printed(each.systolic.arv for each in periods) == arvs
