"""`auricle compress`"""

import argparse
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from device_bridge import read_recording
from device_bridge.formats.pros.writer import header_for, pros_records
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from signal_engine.patterns.amplitude import warn_of_units
from signal_engine.patterns.device import Device, Fate, Output
from signal_engine.patterns.profiles import DEFAULT_PROFILE, LARGEST_FACTOR, PROFILES, Profile
from signal_engine.patterns.recogniser import Recogniser
from signal_engine.patterns.windows import DEVICE_RATE_HZ, device_channels
from signal_engine.recovery.matrices import Codec
from signal_engine.registry import ANALYSES
from webapp.cli.channels import add_channel_arguments, chosen_channels
from webapp.cli.files import Report, add_answer_argument, with_advice
from webapp.cli.models import open_model
from webapp.cli.output import Commands, print_table, written_whole

_FACTOR_FOR_ALL = 4
_LARGEST_PROFILE_BYTES = 2**16


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("compress", help="write what a PROS device would send")
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("-o", "--output", type=Path, required=True, metavar="OUT.pros")
    add("--all", action="store_true", help=f"send every window (at {_FACTOR_FOR_ALL}× by default)")
    add("--factor", type=float, metavar="N", help="one factor for every window that is sent")
    add("--rate", type=float, default=DEVICE_RATE_HZ, metavar="HZ", help="the device's (500)")
    add("--profile", default=DEFAULT_PROFILE.name, help=f"a JSON file, or {', '.join(PROFILES)}")
    add("--codec", choices=list(map(str, Codec)), help="in place of the profile's")
    add("--model", action="append", default=[], help="a recogniser of your own; may be repeated")
    add("--json", action="store_true", help="the counts as one JSON object")
    add_channel_arguments(parser)
    add_answer_argument(parser)
    parser.set_defaults(run=_compress)


def _compress(options: argparse.Namespace) -> int:
    device = _device(options)
    try:
        recording = chosen_channels(read_recording(options.file, dict(options.answer)), options)
        channels = device_channels(recording)
    except InputError as refusal:
        raise InputError(f"{options.file}: {with_advice(refusal)}") from refusal
    header, counts = header_for(device, channels, recording.start), Counter[str]()
    with written_whole(options.output, options.file) as draft, draft.open("wb") as file:
        file.writelines(pros_records(header, _counted(device.run(channels), counts)))
        size_bytes = file.tell()
    left_out = ", ".join(each.label for each in recording.channels if each not in channels)
    raw_bytes = 2 * len(channels) * (header.samples or 0)
    report = {
        "file": str(options.file),
        "output": str(options.output),
        "profile": device.profile.name,
        "rate_hz": device.rate_hz,
        "windows": {each.name.lower(): counts[each.name] for each in Fate},
        "sent_by_pattern": {key: n for key, n in counts.items() if key not in Fate.__members__},
        "size_bytes": size_bytes,
        "data_reduction": round(raw_bytes / size_bytes, 2),
        "warnings": [
            *recording.warnings,
            *warn_of_units(channels),
            *(
                [f"Left out for their role or rate: {left_out}. --role sets one."]
                if left_out
                else []
            ),
        ],
    }
    if options.json:
        print(json.dumps(report))
    else:
        _show(report)
    return 0


def _device(options: argparse.Namespace) -> Device:
    profile = _profile(options.profile)
    if options.factor is not None:
        check_range("The factor", options.factor, 1, LARGEST_FACTOR)
        rules = tuple(replace(each, factor=options.factor) for each in profile.rules)
        profile = replace(profile, rules=rules)
    own = [Recogniser(open_model(ANALYSES["patterns"], name).weights) for name in options.model]
    if unused := {each.pattern for each in own} - set(profile.bases):
        raise InputError(f"The profile “{profile.name}” does not look for {min(unused).name}.")
    return Device(
        replace(profile, codec=Codec(options.codec or profile.codec)),
        rate_hz=options.rate,
        factor_for_all=(options.factor or _FACTOR_FOR_ALL) if options.all else None,
        recognisers=own,
    )


def _profile(name: str) -> Profile:
    if name in PROFILES:
        return PROFILES[name]
    if not Path(name).is_file():
        raise InputError(f"“{name}” is not a profile. Give a JSON file, or {', '.join(PROFILES)}.")
    try:
        with Path(name).open("rb") as file:
            return Profile.from_json(file.read(_LARGEST_PROFILE_BYTES))
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from error


def _counted(outputs: Iterable[Output], counts: Counter[str]) -> Iterator[Output]:
    for output in outputs:
        counts.update(Fate(each).name for each in output.fates.ravel().tolist())
        counts.update(each.pattern or "none" for each in output.packets)
        yield output


def _show(report: Report) -> None:
    print(
        f"Wrote {report['output']}: {report['size_bytes']:,} bytes, {report['data_reduction']:g} "
        f"times less than 16-bit samples at {report['rate_hz']} Hz."
    )
    print_table(["Windows", "Count"], report["windows"].items())
    print_table(["Sent as", "Count"], report["sent_by_pattern"].items())
    for warning in report["warnings"]:
        print(f"Warning: {warning}")
