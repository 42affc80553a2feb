"""`auricle benchmark ingest`"""

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, print_table, room_on_disk
from webapp.cli.site import load_and_migrate

if TYPE_CHECKING:
    from webapp.benchmarks.ingest import Trial


def add_command(kinds: Commands) -> None:
    ingest = kinds.add_parser("ingest", help="importing long EDF and BDF files, beside MNE")
    ingest.add_argument(
        "--hours", type=float, nargs="+", default=[8, 24, 80], metavar="H", help="default: 8 24 80"
    )
    ingest.add_argument("--json", action="store_true", help="one JSON object a line, for each file")
    ingest.set_defaults(run=_ingest)


def _ingest(options: argparse.Namespace) -> int:
    from webapp.benchmarks import ingest, long_files

    if not all(0.01 <= hours <= 2000 for hours in options.hours):
        raise InputError("--hours must be from 0.01 to 2000.")
    trials = ingest.run_trials(sorted(options.hours), load_and_migrate)
    with room_on_disk():
        if options.json:
            for trial in trials:
                print(json.dumps(asdict(trial)), flush=True)
            return 0
        signal = f"{long_files.CHANNEL_COUNT} channels at {long_files.RATE_HZ} Hz"
        print(f"Importing {signal}, each file in a fresh process...", flush=True)
        _show(list(trials))
    return 0


def _show(trials: "list[Trial]") -> None:
    print_table(
        [
            "Format",
            "Hours",
            "File (MB)",
            "Time (s)",
            "Peak (MB)",
            "MNE time",
            "MNE peak",
            "Time / MNE's",
        ],
        map(_row, trials),
    )
    print()
    for name in dict.fromkeys(trial.format for trial in trials):
        own = [trial for trial in trials if trial.format == name]
        short, long = own[0], own[-1]
        print(
            f"{name}: {long.hours / short.hours:.1f} times the length took "
            f"{long.auricle.time_s / short.auricle.time_s:.1f} times the time and "
            f"{long.auricle.peak_mb / short.auricle.peak_mb:.2f} times the memory."
        )
    print("Auricle reads, hashes, keeps and stores each file; MNE only reads it into memory.")
    if not all(trial.mne for trial in trials):
        print(
            "A dash means that MNE is not installed (the “benchmark” extra) or ran out of memory."
        )


def _row(trial: "Trial") -> list[object]:
    ours, mne = trial.auricle, trial.mne
    row: list[object] = [
        trial.format,
        trial.hours,
        round(trial.file_mb),
        f"{ours.time_s:.1f}",
        round(ours.peak_mb),
    ]
    if mne is None:
        return [*row, None, None, None]
    return [*row, f"{mne.time_s:.1f}", round(mne.peak_mb), f"{ours.time_s / mne.time_s:.2f}"]
