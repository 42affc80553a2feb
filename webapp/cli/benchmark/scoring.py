"""`auricle benchmark scoring`"""

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, print_table, room_on_disk

if TYPE_CHECKING:
    from webapp.benchmarks.scoring import Trial


def add_command(kinds: Commands) -> None:
    parser = kinds.add_parser("scoring", help="microsleep scoring of long files, beside YASA")
    parser.add_argument(
        "--hours", type=float, nargs="+", default=[8, 24, 80], metavar="H", help="default: 8 24 80"
    )
    parser.add_argument("--rounds", type=int, default=3, help="default: 3")
    parser.add_argument("--json", action="store_true", help="one JSON object a line, for each file")
    parser.set_defaults(run=_scoring)


def _scoring(options: argparse.Namespace) -> int:
    from webapp.benchmarks import scoring

    if not all(0.1 <= hours <= 2000 for hours in options.hours) or options.rounds < 1:
        raise InputError("--hours must be from 0.1 to 2000, and --rounds 1 or more.")
    if not options.json:
        print(f"Scoring 2 simulated channels at {scoring.RATE_HZ} Hz, warm...", flush=True)
    with room_on_disk():
        trials = list(scoring.run_trials(sorted(options.hours), options.rounds))
    if options.json:
        print(*(json.dumps(asdict(each)) for each in trials), sep="\n")
    else:
        _show(trials)
    return 0


def _show(trials: "list[Trial]") -> None:
    print_table(
        ["Work", "Hours", "Time (s)", "Peak (MB)", "Times real time"],
        (
            [
                name,
                x.hours,
                f"{cost.time_s:.2f}",
                round(cost.peak_mb),
                f"{3600 * x.hours / cost.time_s:,.0f}",
            ]
            for name, field in (
                ("Scoring", "auricle"),
                ("YASA", "yasa"),
                ("WAKE features", "wake_features"),
            )
            for x in trials
            if (cost := getattr(x, field))
        ),
    )
    short, long = trials[0], trials[-1]
    print()
    if short.yasa:
        ratio = short.auricle.time_s / short.yasa.time_s
        print(f"Scoring two channels took {ratio:.2f} times as long as YASA took to stage one.")
    else:
        print("YASA is not installed (the “benchmark” extra), so it was left out.")
    if long is not short:
        print(
            f"{long.hours / short.hours:.1f} times the length took "
            f"{long.auricle.time_s / short.auricle.time_s:.1f} times the time."
        )
