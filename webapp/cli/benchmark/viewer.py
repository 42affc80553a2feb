"""`auricle benchmark viewer`"""

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, print_table, room_on_disk
from webapp.cli.site import load_and_migrate

if TYPE_CHECKING:
    from webapp.benchmarks.viewer import Timings


def add_command(kinds: Commands) -> None:
    viewer = kinds.add_parser("viewer", help="opening and paging the workstation, in Chromium")
    viewer.add_argument(
        "--hours",
        type=float,
        nargs="+",
        default=[40 / 60, 72],
        metavar="H",
        help="default: 40 minutes and 72 hours, which needs 14 GB of disk",
    )
    viewer.add_argument("--rounds", type=int, default=3, help="default: 3")
    viewer.add_argument("--chromium", metavar="PATH", help="a browser that is not on the PATH")
    viewer.add_argument("--json", action="store_true", help="every time, a recording a line")
    viewer.set_defaults(run=_viewer)


def _viewer(options: argparse.Namespace) -> int:
    from webapp.benchmarks import viewer, viewer_study

    if not all(0.02 <= hours <= 2000 for hours in options.hours) or options.rounds < 1:
        raise InputError("--hours must be from 0.02 to 2000, and --rounds 1 or more.")
    chromium = viewer.find_chromium(options.chromium)
    if not options.json:
        signal = f"{viewer_study.CHANNEL_COUNT} simulated channels at {viewer_study.RATE_HZ} Hz"
        print(f"Importing and scoring {signal}, then reading them...", flush=True)
    with room_on_disk():
        found = viewer.run_rounds(sorted(options.hours), options.rounds, chromium, load_and_migrate)
    if options.json:
        print(*(json.dumps(asdict(each)) for each in found), sep="\n")
    else:
        _show_viewer(found)
    return 0


def _show_viewer(found: "list[Timings]") -> None:
    from numpy import percentile

    columns: dict[str, Callable[[Timings], float]] = {
        "Open": lambda each: percentile(each.open_ms, 50),
        "Turn": lambda each: percentile(each.turn_ms, 50),
        "Turn, 95th": lambda each: percentile(each.turn_ms, 95),
        "Jump": lambda each: percentile(each.jump_ms, 50),
        "Jump, 95th": lambda each: percentile(each.jump_ms, 95),
    }
    rows: list[list[object]] = [
        [
            f"{each.hours:.3g} h",
            each.proposal_count,
            *(f"{of(each):.0f} ms" for of in columns.values()),
        ]
        for each in found
    ]
    ratios = (f"{of(found[-1]) / of(found[0]):.2f} ×" for of in columns.values())
    print_table(["Length", "Proposals", *columns], [*rows, ["Long / short", "", *ratios]])
    print("\nMedians and 95th percentiles, from the key press to the painted frame.")
    print("A turn goes to the next page, which is fetched ahead; a jump goes anywhere.")
