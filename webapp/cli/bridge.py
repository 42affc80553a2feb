"""`auricle bridge`, which runs on the laptop beside the subject and needs no database."""

import argparse
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from device_bridge.relay.backlog import backlog_of
from device_bridge.relay.exporting import discard_held, export_spool
from device_bridge.relay.notices import Notices
from device_bridge.relay.running import Bridge
from device_bridge.relay.server import Server, UnreachableError, server_address
from device_bridge.relay.spool import Spool, SpoolFullError
from device_bridge.relay.watching import SETTLE_S
from device_bridge.simulators.devices import SIMULATORS
from device_bridge.sources import bluetooth, serial_port
from device_bridge.sources.boards import BoardSource
from device_bridge.sources.lsl import LslSource
from device_bridge.sources.replay import ReplaySource
from device_bridge.sources.source import Source
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from webapp.cli.files import add_answer_argument, key_and_value, with_advice
from webapp.cli.output import Commands
from webapp.cli.scenarios import add_scenario_arguments, add_speed_argument, scenario_of
from webapp.common.formatting import duration
from webapp.config.home import Home

_Task = Callable[[argparse.Namespace, Spool], object]


def add_commands(commands: Commands) -> None:
    bridge = commands.add_parser("bridge", help="send a device's signals to a server, losing none")
    tasks = bridge.add_subparsers(title="tasks", metavar="TASK", required=True)

    def task(name: str, words: str, run: _Task) -> argparse.ArgumentParser:
        parser: argparse.ArgumentParser = tasks.add_parser(name, help=words, description=words)
        parser.add_argument(
            "--spool",
            type=Path,
            metavar="FOLDER",
            help="one for each device (default: bridge/ in the data folder)",
        )
        parser.set_defaults(run=lambda options: _run(run, options))
        return parser

    def source(
        name: str, words: str, make: Callable[[argparse.Namespace, Spool], Source]
    ) -> argparse.ArgumentParser:
        return task(name, words, lambda options, spool: _bridge(spool).record(make(options, spool)))

    add = task("pair", "pair with a device that is registered on the server", _pair).add_argument
    add("server", metavar="URL")
    add("code", metavar="CODE", help="from the study's Devices page")
    add("--allow-http", action="store_true", help="send to another machine without TLS")

    add = source(
        "serial", "record from a serial port", lambda x, _: serial_port.SerialSource(x.port, x.baud)
    ).add_argument
    add("port", metavar="PORT", help="such as /dev/ttyUSB0 or COM3")
    add("--baud", type=int, default=serial_port.USUAL_BAUD, help="default: %(default)s")

    add = source(
        "ble",
        "record over Bluetooth LE",
        lambda x, _: bluetooth.BluetoothSource(x.address, x.notify, x.write),
    ).add_argument
    add("address", metavar="ADDRESS")
    add("--notify", default=bluetooth.NOTIFY_UUID, metavar="UUID", help="default: Nordic UART's")
    add("--write", default=bluetooth.WRITE_UUID, metavar="UUID", help="default: Nordic UART's")

    add = source(
        "lsl",
        "record a Lab Streaming Layer stream",
        lambda x, _: LslSource(x.name, searches_network=x.network),
    ).add_argument
    add("name", metavar="NAME", help="the stream's name or source id")
    add("--network", action="store_true", help="look beyond this machine, as lsl_api.cfg says")

    add = source(
        "brainflow", "record from a BrainFlow board", lambda x, _: BoardSource(x.board, dict(x.set))
    ).add_argument
    add("board", metavar="BOARD", help="such as cyton, ganglion or synthetic")
    add(
        "--set",
        action="append",
        default=[],
        type=key_and_value,
        metavar="KEY=VALUE",
        help="such as serial_port=/dev/ttyUSB0",
    )

    replay = source("replay", "play a file as if it were live", _replay)
    replay.add_argument("file", type=Path, metavar="FILE")
    add_answer_argument(replay)
    simulate = source("simulate", "play a simulated device", _simulate)
    add_scenario_arguments(simulate)
    for parser in (replay, simulate):
        add_speed_argument(parser)

    add = task("watch", "send each file that appears in a folder", _watch).add_argument
    add("folder", type=Path, metavar="FOLDER")
    add(
        "--settle",
        type=float,
        default=SETTLE_S,
        metavar="S",
        help="how long a file must be unchanged (default: %(default)s)",
    )

    task(
        "send",
        "send what the spool holds, and close its streams",
        lambda _, spool: _bridge(spool).send(),
    )
    task("status", "say what the spool holds", lambda *_: None)
    add = task("export", "write what the spool holds as files", _export).add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--discard-held", action="store_true", help="then delete what the server would not take")


def _run(task: _Task, options: argparse.Namespace) -> int:
    spool = Spool(options.spool or Home.from_environment().root / "bridge")
    try:
        task(options, spool)
    except SpoolFullError as error:
        raise InputError(
            f"The disk that holds {spool.folder} is full. The spool is kept."
        ) from error
    _show_status(spool)
    return 0


def _bridge(spool: Spool) -> Bridge:
    stop = threading.Event()
    bridge = Bridge(spool, Notices(_say), stop)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return bridge


def _say(text: str) -> None:
    with suppress(OSError):  # a closed terminal or a full disk must not stop the recording
        print(time.strftime("%H:%M:%S"), text, flush=True)


def _pair(options: argparse.Namespace, spool: Spool) -> None:
    server = Server(server_address(options.server, allows_http=options.allow_http))
    has_data = spool.one("SELECT 1 FROM chunks UNION SELECT 1 FROM files WHERE state != 'sent'")
    earlier = spool.pairing if has_data else None
    try:
        pairing, server_s = server.pair(options.code, earlier.device_key if earlier else None)
    except UnreachableError as cause:
        raise InputError(f"Cannot pair with {server.address}: {cause}.") from cause
    spool.keep_pairing(pairing, server_s - time.time())


def _replay(options: argparse.Namespace, spool: Spool) -> Source:
    try:
        return ReplaySource.of_file(options.file, dict(options.answer), spool, options.speed)
    except InputError as refusal:
        raise InputError(f"{options.file}: {with_advice(refusal)}") from refusal


def _simulate(options: argparse.Namespace, _: Spool) -> Source:
    return ReplaySource(
        SIMULATORS[options.device](scenario_of(options)).transmission, options.speed
    )


def _watch(options: argparse.Namespace, spool: Spool) -> None:
    check_range("--settle", options.settle, 0.5, 86_400)
    _bridge(spool).watch(options.folder, options.settle)


def _export(options: argparse.Namespace, spool: Spool) -> None:
    with spool.in_use():
        try:
            for path in export_spool(spool, options.folder):
                print(f"Wrote {path}.")
        except OSError as error:
            raise InputError(f"Cannot write to {options.folder}: {error.strerror}.") from error
        if options.discard_held:
            discard_held(spool)


def _show_status(spool: Spool) -> None:
    left, pairing = backlog_of(spool), spool.pairing
    refused = spool.all("SELECT name, problem FROM files WHERE state = 'refused'")
    print(f"Paired as {pairing.device} with {pairing.server}." if pairing else "Not paired.")
    if waiting := _amount(left.waiting_s, left.waiting_files):
        print(f"Not sent yet: {waiting}. “auricle bridge send” sends it.")
    if held := _amount(left.held_s, left.held_files):
        print(
            f"Held, since the device was not assigned then: {held}. Assign it from an earlier "
            "time and send it, or use “auricle bridge export”."
        )
    for name, problem in refused:
        print(f"Refused: {name}. {problem}")
    if not (waiting or held or refused):
        print("The spool is empty.")


def _amount(length_s: float, file_count: int) -> str:
    parts = [f"{duration(length_s)} of signal"] * bool(length_s)
    return " and ".join(parts + [f"{file_count} file(s)"] * bool(file_count))
