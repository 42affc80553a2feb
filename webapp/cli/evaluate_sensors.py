"""`auricle evaluate eyes`, `motion` and `live`"""

import argparse
from pathlib import Path

from device_bridge import read_recording
from signal_engine.core.errors import InputError
from signal_engine.eyes.naming import LABELS
from signal_engine.public_data import credits
from webapp.cli.output import Commands, report_figures


def add_kinds(kinds: Commands) -> None:
    for name, run, what, takes in (
        (
            "eyes",
            _eyes,
            "eye events, beside the published method",
            "or one with NAME.edf and NAME.events.tsv",
        ),
        (
            "motion",
            _motion,
            "motion removal, on EEG with added artefacts",
            f"with {credits.RESTING} and {credits.BASELINES}",
        ),
        ("live", _live, "live alerts, beside the full analysis", f"with {credits.HELD_OUT}"),
    ):
        parser = kinds.add_parser(name, help=what)
        parser.add_argument(
            "folder", type=Path, metavar="FOLDER", help=f"the public data's, {takes}"
        )
        parser.add_argument("--json", action="store_true", help="one JSON object")
        parser.set_defaults(run=run)
        if name == "eyes":
            parser.add_argument("--left-positive", action="store_true", help="in your own files")


def _eyes(options: argparse.Namespace) -> int:
    from signal_engine.eyes.analysis import shipped_network
    from signal_engine.eyes.evaluation import eye_figures, public_figures
    from signal_engine.public_data.eyes import MarkedEog, holds_eye_sets

    if holds_eye_sets(options.folder):
        report_figures(public_figures(options.folder, shipped_network()), as_json=options.json)
        return 0
    cases = []
    for table in sorted(options.folder.glob("*.events.tsv")):
        try:
            marks = [each for each in read_recording(table).annotations if each.label in LABELS]
            recording = read_recording(table.with_name(table.name.replace(".events.tsv", ".edf")))
        except InputError as refusal:
            raise InputError(f"{table}, or its recording: {refusal}") from refusal
        cases.append(MarkedEog(recording, marks, -1 if options.left_positive else 1))
    if not any(each.marks for each in cases):
        raise InputError(
            f"{options.folder} has no NAME.events.tsv with any of {', '.join(LABELS)}."
        )
    report_figures(
        list(eye_figures(options.folder.resolve().name, cases, shipped_network())),
        as_json=options.json,
    )
    return 0


def _motion(options: argparse.Namespace) -> int:
    from signal_engine.motion.evaluation import motion_figures

    if not all((options.folder / each).is_dir() for each in (credits.RESTING, credits.BASELINES)):
        raise InputError(
            f"{options.folder} needs the folders {credits.RESTING} and {credits.BASELINES}."
        )
    report_figures(motion_figures(options.folder), as_json=options.json)
    return 0


def _live(options: argparse.Namespace) -> int:
    from signal_engine.live.evaluation import live_figures

    report_figures(list(live_figures(options.folder)), as_json=options.json)
    return 0
