"""`auricle benchmark motion`"""

import argparse
import json
from dataclasses import asdict

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, print_table, room_on_disk


def add_command(kinds: Commands) -> None:
    parser = kinds.add_parser("motion", help="motion removal: speed, memory and ΔSNR")
    parser.add_argument(
        "--hours", type=float, nargs="+", default=[1, 8, 24], metavar="H", help="default: 1 8 24"
    )
    parser.add_argument("--windows", type=int, default=24, help="for ΔSNR; default: 24")
    parser.add_argument("--json", action="store_true", help="one JSON object")
    parser.set_defaults(run=_motion)


def _motion(options: argparse.Namespace) -> int:
    from webapp.benchmarks import motion

    if not all(0.01 <= hours <= 2000 for hours in options.hours) or options.windows < 1:
        raise InputError("--hours must be from 0.01 to 2000, and --windows 1 or more.")
    with room_on_disk():
        costs = list(motion.costs(sorted(options.hours)))
    gains_db = motion.snr_gains_db(options.windows)
    if options.json:
        trials = [{"hours": hours, **asdict(cost)} for hours, cost in costs]
        print(json.dumps({"trials": trials, "median_snr_gain_db": gains_db}))
        return 0
    print("One simulated EEG channel and three axes, with motion in a tenth of the 30 s windows.")
    print_table(
        ["Hours", "Time (s)", "Peak (MB)", "Times real time"],
        ([x, f"{y.time_s:.1f}", round(y.peak_mb), f"{3600 * x / y.time_s:,.0f}"] for x, y in costs),
    )
    print_table(["Method", "Median ΔSNR (dB), simulated"], gains_db.items())
    return 0
