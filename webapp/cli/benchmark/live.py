"""`auricle benchmark live`"""

import argparse
import json
from dataclasses import asdict

from signal_engine.core.parameters import check_range
from webapp.cli.output import Commands, print_table, room_on_disk
from webapp.cli.site import load_and_migrate

TARGET_S = 2


def add_command(kinds: Commands) -> None:
    live = kinds.add_parser("live", help="how soon alerts come with many WAKE streams at once")
    add = live.add_argument
    add("--streams", type=int, default=20, metavar="N", help="default: 20")
    add("--seconds", type=int, default=220, metavar="S", help="in real time (default: 220)")
    add("--history", type=int, default=600, metavar="S", help="sent first, at once (default: 600)")
    add("--json", action="store_true", help="every delay, as one JSON object")
    live.set_defaults(run=_live)


def _live(options: argparse.Namespace) -> int:
    from numpy import percentile

    from webapp.benchmarks.live import SETTLING_SHARE, run_streams

    check_range("--streams", options.streams, 1, 200)
    check_range("--history", options.history, 40, 3600)
    check_range("--seconds", options.seconds, 15 + SETTLING_SHARE * options.history, 7200)
    if not options.json:
        print(
            f"Streaming from {options.streams} simulated devices for {options.seconds} s...",
            flush=True,
        )
    with room_on_disk():
        found = run_streams(options.streams, options.history, options.seconds, load_and_migrate)
    if options.json:
        print(json.dumps(asdict(found)))
        return 0
    rows = []
    for kind in found.scripted | found.delays_s:
        delays_s = found.delays_s.get(kind, [])
        figures = (
            [f"{x:.2f} s" for x in percentile(delays_s, [50, 95, 100])] if delays_s else ["-"] * 3
        )
        late = sum(each > TARGET_S for each in delays_s)
        rows.append([kind, found.scripted.get(kind, 0), len(delays_s), *figures, late])
    print_table(
        ["Alert", "Scripted", "Raised", "Median", "95th", "Longest", f"Over {TARGET_S} s"], rows
    )
    print("\nFrom the end of an alert's window until the overview's request has it.")
    print(f"{found.whole_count} of {found.stream_count} recordings have every sample.")
    return 0
