"""The options that describe a simulated device, for `simulate` and `bridge simulate`."""

import argparse

from device_bridge.simulators.devices import SIMULATORS
from device_bridge.simulators.devices.simulation import ACTIVITIES, LONGEST_MIN, Scenario
from device_bridge.simulators.pressure import Person, Trouble
from signal_engine.core.parameters import check_range
from signal_engine.core.recording import Span

_TROUBLES = {each.name.lower().replace("_", "-"): each for each in Trouble}


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("device", choices=list(SIMULATORS))
    add("--minutes", type=float, default=10, metavar="N", help="default: 10")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same samples")
    add("--mains", type=int, choices=(50, 60), default=50, help="Hz (default: 50)")
    add("--activity", choices=ACTIVITIES, default="still", help="adds the sway of the leads")
    add("--no-3ca", action="store_true", help="without the amplifier that suppresses both")
    add = parser.add_argument_group("wake").add_argument
    add("--rate", type=int, choices=(250, 1000), default=250, help="Hz, as live or as on its card")
    add("--no-gain-control", action="store_true", help="so that a clench clips")
    add("--no-carrier", action="store_true", help="and so no impedance")
    span = {"action": "append", "type": _span, "metavar": "FROM:UNTIL"}
    add("--asleep", help="in seconds; may be repeated (default: by the seed)", **span)  # type: ignore[arg-type]
    add("--electrode-off", help="the left one, in seconds", **span)  # type: ignore[arg-type]
    add = parser.add_argument_group("ebp").add_argument
    add("--systolic", type=float, default=120, metavar="MMHG")
    add("--diastolic", type=float, default=78, metavar="MMHG")
    add("--interval", type=int, default=120, metavar="S", help="between measurements")
    add("--trouble", choices=list(_TROUBLES), default="none", help="no-pulse reaches the limit")


def add_speed_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--speed", type=_speed, default=1, metavar="N", help="times real time")


def scenario_of(options: argparse.Namespace) -> Scenario:
    check_range("The length in minutes", options.minutes, 0.25, LONGEST_MIN)
    check_range("The seed", options.seed, 0, 2**32)
    return Scenario(
        duration_s=round(options.minutes * 60),
        seed=options.seed,
        mains_hz=options.mains,
        activity=options.activity,
        has_3ca=not options.no_3ca,
        has_gain_control=not options.no_gain_control,
        has_carrier=not options.no_carrier,
        rate_hz=options.rate,
        electrode_off=options.electrode_off or (),
        asleep=options.asleep,
        person=Person(options.systolic, options.diastolic),
        trouble=_TROUBLES[options.trouble],
        interval_s=options.interval,
    )


def _span(text: str) -> Span:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal() and int(first) < int(last)):
        raise argparse.ArgumentTypeError("write whole seconds as FROM:UNTIL, such as 60:72")
    return Span(int(first), int(last) - int(first))


def _speed(text: str) -> float:
    if not (text.replace(".", "", 1).isdecimal() and 0.1 <= float(text) <= 10_000):
        raise argparse.ArgumentTypeError("give a number from 0.1 to 10000")
    return float(text)
