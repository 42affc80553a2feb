"""`auricle simulate`"""

import argparse
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

from device_bridge import read_recording
from device_bridge.formats import signals
from device_bridge.formats.edf.writer import write_as_edf
from device_bridge.formats.wire.messages import start_frame
from device_bridge.formats.wire.reader import open_capture
from device_bridge.formats.wire.to_pros import pros_records_of
from device_bridge.simulators.devices import SIMULATORS
from device_bridge.simulators.devices.radio import Air, Radio, as_captured
from device_bridge.simulators.devices.simulation import Scenario, Simulation
from device_bridge.simulators.files import EQUIPMENT_CODE
from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, written_whole
from webapp.cli.scenarios import add_scenario_arguments, add_speed_argument, scenario_of

TRUTH_FORMAT_VERSION = 1


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("simulate", help="a simulated device, to a file or a serial port")
    add_scenario_arguments(parser)
    to = parser.add_mutually_exclusive_group(required=True)
    to.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help=".wire, .edf, or .pros for pros"
    )
    to.add_argument(
        "--port", type=Path, metavar="PATH", help="stream on a pseudo-terminal linked here"
    )
    add_speed_argument(parser)
    add = parser.add_argument_group("the link").add_argument
    add("--lose", type=float, default=0, metavar="SHARE", help="of the frames, such as 0.01")
    add("--damage", type=float, default=0, metavar="SHARE", help="of the frames")
    add("--drift", type=float, default=0, metavar="PPM", help="how fast the device's clock runs")
    parser.set_defaults(run=_simulate)


def _simulate(options: argparse.Namespace) -> int:
    scenario, air = scenario_of(options), Air(options.lose, options.damage, options.drift)
    path: Path = options.output or options.port
    suffixes = (".wire", ".pros" if options.device == "pros" else ".edf")
    if options.output and path.suffix.lower() not in suffixes:
        raise InputError(f"The output of {options.device} must end in {' or '.join(suffixes)}.")
    if options.port and path.exists() and not path.is_symlink():
        raise InputError(f"{path} exists. --port names a link that is to be made.")
    simulation, start = SIMULATORS[options.device](scenario), datetime.now().astimezone()
    start = start.replace(microsecond=0, tzinfo=None)
    truths = _write_truth(path, options.device, simulation, scenario, air, start)
    if options.output:
        _write(path, simulation, air, scenario.seed, start)
        print(f"Wrote {path}, which is simulated. Its ground truth is in {truths}.")
        return 0
    with _pseudo_terminal(path) as descriptor:
        print(f"Simulating on {path}. Its ground truth is in {truths}.")
        print(f"Read it with: auricle bridge serial {path}", flush=True)
        radio = Radio(simulation.transmission, air, options.speed)
        radio.run(lambda sent: _offer(descriptor, sent), lambda: _take(descriptor))
    print("The bridge has every frame.")
    return 0


def _write(path: Path, simulation: Simulation, air: Air, seed: int, start: datetime) -> None:
    with written_whole(path) as draft:
        with (frames := draft.with_name("frames")).open("wb") as file:
            file.write(bytes(start_frame(0, start)))
            file.writelines(as_captured(simulation.transmission, air, seed))
        if path.suffix.lower() == ".wire":
            frames.replace(draft)
        elif path.suffix.lower() == ".pros":
            draft.write_bytes(b"".join(pros_records_of(open_capture(frames))))
        else:
            write_as_edf(read_recording(frames), draft, EQUIPMENT_CODE, ())


def _write_truth(
    path: Path, device: str, simulation: Simulation, scenario: Scenario, air: Air, start: datetime
) -> str:
    facts, clean = (path.with_name(f"{path.stem}.truth{x}") for x in (".json", signals.SUFFIX))
    truth = {
        "format_version": TRUTH_FORMAT_VERSION,
        "simulated": True,
        "device": device,
        "scenario": asdict(scenario) | asdict(air),
        "events": [
            {"onset_s": x.onset_s, "duration_s": x.duration_s, "label": x.label}
            for x in simulation.clean.annotations
        ],
        **simulation.facts,
    }
    with written_whole(facts) as draft:
        draft.write_text(json.dumps(truth, indent=1))
    with written_whole(clean) as draft:
        signals.write_derived(replace(simulation.clean, start=start), draft)
    return f"{facts} and {clean}"


@contextmanager
def _pseudo_terminal(link: Path) -> Iterator[int]:
    import tty  # not on Windows

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(theirs))
    try:
        yield ours
    finally:
        link.unlink(missing_ok=True)


def _offer(descriptor: int, sent: bytes) -> None:
    with suppress(BlockingIOError):  # as on a real line, what nobody reads is lost
        os.write(descriptor, sent)


def _take(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, 2**16)
    except BlockingIOError:
        return b""
