"""`auricle evaluate bp`"""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from device_bridge import read_recording
from device_bridge.simulators.pressure import Cycle, Person, simulate_cycle
from device_bridge.tables import line_error, open_table
from signal_engine.blood_pressure import Reading, measure_pressure
from signal_engine.blood_pressure.card import SIMULATED
from signal_engine.blood_pressure.evaluation import pressure_figures, pulse_figures, pulse_times_s
from signal_engine.core.errors import InputError
from signal_engine.core.model_card import Figure
from signal_engine.core.recording import Recording, Role, Span
from signal_engine.public_data import credits
from webapp.cli.output import Commands, report_figures

_REFERENCES = "reference.tsv"
_SIMULATED_PEOPLE = 60


def add_kinds(kinds: Commands) -> None:
    parser = kinds.add_parser(
        "bp",
        help="blood pressure, or pulse detection",
        description=f"Takes a folder with {_REFERENCES} (file, systolic, diastolic), or with PPG "
        "files that each have their R peaks in NAME.events.tsv, or the public data's folder.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--json", action="store_true", help="one JSON object")
    parser.set_defaults(run=_evaluate)


def _evaluate(options: argparse.Namespace) -> int:
    folder = options.folder
    if (folder / credits.CUFF_REFERENCE).is_dir():
        figures = [
            *_pressures(folder / credits.CUFF_REFERENCE),
            *_pulses(folder / credits.PULSES),
            *_simulated(),
        ]
    else:
        figures = list(_pressures(folder) if (folder / _REFERENCES).is_file() else _pulses(folder))
    report_figures(figures, as_json=options.json)
    return 0


def _read(path: Path) -> Recording:
    try:
        return read_recording(path)
    except InputError as refusal:
        raise InputError(f"{path}: {refusal}") from refusal


def _reading_in(recording: Recording) -> Reading | None:
    return next((each for each in measure_pressure(recording).details if each.pressures), None)


def _of_both_methods(
    data: str, readings: Sequence[Reading | None], references: Sequence[Sequence[float]]
) -> Iterator[Figure]:
    figures = partial(pressure_figures, references=np.array(references, float))
    yield from figures(data, [each.pressures if each else None for each in readings])
    yield from figures(
        f"{data}, by the published method", [each.published if each else None for each in readings]
    )


def _pressures(folder: Path) -> Iterator[Figure]:
    table = open_table(folder / _REFERENCES)
    name, *columns = (table.column(each) for each in ("file", "systolic", "diastolic"))
    readings, references = [], []
    for row in table.rows():
        systolic, diastolic = (table.number(row, each) for each in columns)
        if not (row.cell(name) and systolic and diastolic):
            raise line_error(row.line, f"{_REFERENCES} needs a file, a systolic and a diastolic")
        readings.append(_reading_in(_read(folder / row.cell(name))))
        references.append((systolic, diastolic))
    if len(readings) < 2:
        raise InputError(f"{_REFERENCES} needs two recordings or more.")
    return _of_both_methods(folder.resolve().name, readings, references)


def _pulses(folder: Path) -> Iterator[Figure]:
    cases = []
    for marks in sorted(folder.glob("*.events.tsv")):
        recording = _read(marks.with_name(marks.name.replace(".events.tsv", ".edf")))
        beats_s = sorted(
            each.onset_s for each in _read(marks).annotations if each.label == "r_peak"
        )
        if len(beats_s) > 1 and (lights := recording.channels_of(Role.PPG)):
            cases.append(
                (pulse_times_s(lights[0], Span(0, recording.duration_s)), np.array(beats_s))
            )
    if not cases:
        raise InputError(
            f"{folder} has no {_REFERENCES}, and no PPG with “r_peak” events beside it."
        )
    return pulse_figures(folder.resolve().name, cases)


def _simulated() -> Iterator[Figure]:
    """The balloon reads true here, as if it were perfectly calibrated."""
    random, people = np.random.default_rng(1), []
    for diastolic in random.uniform(50, 110, _SIMULATED_PEOPLE):
        people.append(
            Person(
                diastolic + random.uniform(28, 85),
                diastolic,
                random.uniform(45, 120),
                random.uniform(0.8, 1.8),
            )
        )
    references = [(each.systolic_mmhg, each.diastolic_mmhg) for each in people]
    for words, over_mmhg in (("35 mmHg over", 35), ("5 mmHg under", -5)):
        cycles = (
            Cycle(each.systolic_mmhg + over_mmhg, each.diastolic_mmhg - 30) for each in people
        )
        recordings = (
            simulate_cycle(*both, in_ear=True, seed=1000 + at)
            for at, both in enumerate(zip(people, cycles, strict=True))
        )
        yield from _of_both_methods(
            f"{SIMULATED} ears, from {words} systolic",
            list(map(_reading_in, recordings)),
            references,
        )
