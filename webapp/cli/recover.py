"""`auricle recover`"""

import argparse
import json
from pathlib import Path

from device_bridge import questions, read_recording
from device_bridge.formats.pros.reader import MISSING
from device_bridge.formats.pros.to_edf import write_edf
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Delivery
from signal_engine.patterns.windows import window_count
from signal_engine.recovery.recovering import Method
from webapp.cli.files import Report
from webapp.cli.output import Commands, print_table, written_whole


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("recover", help="turn a .pros file into EDF+")
    add = parser.add_argument
    add("file", type=Path, metavar="IN.pros")
    add("-o", "--output", type=Path, required=True, metavar="OUT.edf")
    add("--method", choices=list(map(str, Method)), default=Method.PRIOR, help="default: prior")
    add("--json", action="store_true", help="the counts and the lost windows as one JSON object")
    parser.set_defaults(run=_recover)


def _recover(options: argparse.Namespace) -> int:
    try:
        recording = read_recording(options.file, {questions.RECOVERY: options.method})
        if (recovery := recording.recovery) is None:
            raise InputError(f"It is {recording.format}, not a .pros file.")
    except InputError as refusal:
        raise InputError(f"{options.file}: {refusal}") from refusal
    with written_whole(options.output, options.file) as draft:
        write_edf(recording, recovery, draft)
    counts = dict.fromkeys(Delivery, 0)
    for each in recovery.stretches:
        counts[each.delivery] += window_count(each.duration_s)
    report = {
        "file": str(options.file),
        "output": str(options.output),
        "method": recovery.method,
        "windows": {key.name.lower(): count for key, count in counts.items()},
        "lost": [
            {
                "channel": recording.channels[each.channel].label,
                "onset_s": each.onset_s,
                "duration_s": each.duration_s,
                "windows": window_count(each.duration_s),
                "state": each.delivery,
            }
            for each in recovery.stretches
            if each.delivery in MISSING
        ],
        "warnings": recording.warnings,
    }
    if options.json:
        print(json.dumps(report))
    else:
        _show(report)
    return 0


def _show(report: Report) -> None:
    print(f"Wrote {report['output']}. What was not recovered is flat there, and annotated.")
    print_table(["Windows", "Count"], report["windows"].items())
    header = ["Channel", "Onset (s)", "Duration (s)", "Windows", "State"]
    print_table(header, (each.values() for each in report["lost"]))
    for warning in report["warnings"]:
        print(f"Warning: {warning}")
