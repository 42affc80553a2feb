"""`auricle benchmark`"""

import argparse
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, print_table
from webapp.cli.site import load_and_migrate

if TYPE_CHECKING:
    from webapp.benchmarks.ingest import Trial
    from webapp.benchmarks.viewer import Timings


def add_commands(commands: Commands) -> None:
    benchmark = commands.add_parser("benchmark", help="measure speed and memory on this machine")
    kinds = benchmark.add_subparsers(title="benchmarks", metavar="KIND", required=True)
    ingest = kinds.add_parser("ingest", help="importing long EDF and BDF files, beside MNE")
    ingest.add_argument(
        "--hours", type=float, nargs="+", default=[8, 24, 80], metavar="H", help="default: 8 24 80"
    )
    ingest.add_argument("--json", action="store_true", help="one JSON object a line, for each file")
    ingest.set_defaults(run=_ingest)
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
    with _room_on_disk():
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


@contextmanager
def _room_on_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The temporary folder cannot hold the files: {error.strerror}."
        ) from error


def _ingest(options: argparse.Namespace) -> int:
    from webapp.benchmarks import ingest, long_files

    if not all(0.01 <= hours <= 2000 for hours in options.hours):
        raise InputError("--hours must be from 0.01 to 2000.")
    trials = ingest.run_trials(sorted(options.hours), load_and_migrate)
    with _room_on_disk():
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
