"""`auricle benchmark recovery`"""

import argparse
import json
from dataclasses import asdict

from device_bridge import read_recording
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from signal_engine.patterns.device import RATES_HZ
from signal_engine.patterns.profiles import LARGEST_FACTOR
from signal_engine.patterns.windows import DEVICE_RATE_HZ, WINDOW_S, device_channels
from webapp.cli.output import Commands, print_table, room_on_disk


def add_command(kinds: Commands) -> None:
    parser = kinds.add_parser("recovery", help="recovery, beside a plain dense BSBL-BO")
    add = parser.add_argument
    add("--file", help="use its first channel in place of a simulated one")
    add("--windows", type=int, default=14, metavar="N", help="for the comparison (default: 14)")
    add("--factor", type=float, default=4, metavar="N", help="default: 4")
    add("--rate", type=int, default=DEVICE_RATE_HZ, metavar="HZ", help="default: 500")
    add("--hours", type=float, default=24, metavar="H", help="of the long file (default: 24)")
    add("--json", action="store_true", help="one JSON object")
    parser.set_defaults(run=_recovery)


def _recovery(options: argparse.Namespace) -> int:
    from webapp.benchmarks import recovery

    check_range("--windows", options.windows, 1, 1000)
    check_range("--factor", options.factor, 1.5, LARGEST_FACTOR)
    check_range("--rate", options.rate, RATES_HZ[0], RATES_HZ[-1])
    check_range("--hours", options.hours, 0.01, 200)
    channel = recovery.simulated_channel()
    if options.file:
        channel = device_channels(read_recording(options.file))[0]
    if len(channel.samples) < WINDOW_S * channel.rate_hz:
        raise InputError(f"{options.file} is shorter than one window.")
    settings = (options.factor, options.rate)
    if not options.json:
        source = options.file or "Simulated EEG"
        print(f"{source} at {options.rate} Hz and {options.factor:g}×, one thread...", flush=True)
    speeds = list(recovery.compare_methods(channel, options.windows, *settings))
    with room_on_disk():
        cost = recovery.recover_long(channel, options.hours, *settings)
    if options.json:
        long = {"hours": options.hours, **asdict(cost)}
        print(json.dumps({"methods": [asdict(each) for each in speeds], "long": long}))
        return 0
    plain_ms = {each.codec: each.window_ms for each in speeds if each.method == recovery.PLAIN}
    print_table(
        ["Matrix", "Method", "SSIM", "A window (ms)", "Times faster", "Set-up (s)"],
        (
            [
                x.codec,
                x.method,
                x.ssim,
                x.window_ms,
                round(plain_ms[x.codec] / x.window_ms),
                x.set_up_s,
            ]
            for x in speeds
        ),
    )
    print(
        f"\n{options.hours:g} h of one channel, every window, from .pros to EDF: "
        f"{cost.time_s:.1f} s with the set-up, and {cost.peak_mb:.0f} MB."
    )
    return 0
