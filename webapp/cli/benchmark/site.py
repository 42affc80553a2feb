"""`auricle benchmark scale`, `scorers`, `workers` and `pipeline`, in a scratch installation."""

import argparse
import json
import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from webapp.cli.output import Commands, print_table, room_on_disk
from webapp.cli.site import load_and_migrate
from webapp.config.home import use_own_home

_Findings = tuple[Any, list[str], list[list[object]]]
"""For JSON; and a table's header and rows."""


def add_command(kinds: Commands) -> None:
    def kind(
        name: str,
        words: str,
        run: Callable[[argparse.Namespace, Path], _Findings],
        **numbers: float,
    ) -> None:
        parser = kinds.add_parser(name, help=words)
        for key, default in numbers.items():
            parser.add_argument(
                f"--{key}",
                type=type(default),
                default=default,
                metavar="N",
                help="default: %(default)s",
            )
        parser.add_argument("--json", action="store_true", help="one JSON object")
        parser.set_defaults(run=lambda options: _measure(run, options))

    kind("scale", "pages in a large study and in a tenth of it", _scale, subjects=10_000, rounds=9)
    kind("scorers", "many scorers paging and marking at once", _scorers, scorers=50, pages=30)
    kind("workers", "a queue of runs, with one worker and with two", _workers, jobs=24, hours=4.0)
    kind("pipeline", "each step from upload to result", _pipeline, hours=8.0, rounds=3)


def _measure(
    run: Callable[[argparse.Namespace, Path], _Findings], options: argparse.Namespace
) -> int:
    limits = {"subjects": (20, 10**5), "hours": (0.1, 100), "pages": (1, 60)}
    for name, value in vars(options).items():
        if name not in ("run", "json"):
            check_range(f"--{name}", value, *limits.get(name, (1, 500)))
    with room_on_disk(), TemporaryDirectory(prefix="auricle-benchmark-") as folder:
        use_own_home(Path(folder) / "home")
        load_and_migrate()
        found, header, rows = run(options, Path(folder))
    if options.json:
        print(json.dumps(found))
    else:
        print_table(header, rows)
    return 0


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms"


def _scale(options: argparse.Namespace, _: Path) -> _Findings:
    from webapp.benchmarks.scale import measure_pages

    costs = measure_pages(options.subjects, options.rounds)
    rows: list[list[object]] = [
        [
            name,
            _ms(x.time_s),
            _ms(y.time_s),
            f"{y.time_s / x.time_s:.1f}",
            f"{_ms(y.first_s)} ({y.first_s / x.first_s:.1f})",
            f"{x.query_count}, {y.query_count}",
        ]
        for name, (x, y) in costs.items()
    ]
    header = ["Page", "A tenth", "Whole", "Ratio", "First visit (ratio)", "Queries"]
    return {name: list(map(asdict, each)) for name, each in costs.items()}, header, rows


def _scorers(options: argparse.Namespace, folder: Path) -> _Findings:
    from numpy import percentile

    from webapp.benchmarks.load import Bench

    bench = Bench(folder, hours=0.5)
    recordings = [bench.upload_to_result(seed)[0] for seed in range(options.scorers)]
    found = bench.page_together(recordings, options.pages)
    rows: list[list[object]] = [
        [name, len(times_s), *map(_ms, percentile(times_s or [0], [50, 95, 100]))]
        for name, times_s in (("Pages", found.page_s), ("Edits", found.edit_s))
    ]
    rows.append(["Errors", len(found.errors), "", "", ""])
    return asdict(found), ["", "Count", "Median", "95th", "Longest"], rows


def _workers(options: argparse.Namespace, folder: Path) -> _Findings:
    from webapp.benchmarks.load import Bench

    recording, _ = (bench := Bench(folder, options.hours)).upload_to_result(0)
    if len(cores := sorted(getattr(os, "sched_getaffinity", lambda _: ())(0))) < 2:
        raise InputError("This benchmark needs Linux and two cores.")
    times_s = {}
    for worker_count, core_count in ((1, 1), (1, 2), (2, 2)):
        os.sched_setaffinity(0, cores[:core_count])  # the site's processes inherit it
        times_s[f"{worker_count} on {core_count}"] = bench.drain_s(
            recording, options.jobs, worker_count
        )
    rows: list[list[object]] = [
        [x, f"{y:.1f} s", f"{times_s['1 on 1'] / y:.2f}"] for x, y in times_s.items()
    ]
    return times_s, ["Workers on cores", "Time", "Rate"], rows


def _pipeline(options: argparse.Namespace, folder: Path) -> _Findings:
    from webapp.benchmarks.load import Bench

    bench = Bench(folder, options.hours)
    _, *rounds = (bench.upload_to_result(seed)[1] for seed in range(1 + options.rounds))
    times_s = {step: median(each[step] for each in rounds) for step in rounds[0]}
    rows: list[list[object]] = [
        [x, _ms(y), f"{y / sum(times_s.values()):.0%}"] for x, y in times_s.items()
    ]
    return times_s, ["Step", "Time", "Share"], rows
