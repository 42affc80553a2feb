"""From a whole uploaded file to a recording that can be viewed and analysed, beside MNE."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from datetime import date
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from webapp.benchmarks.long_files import write_long_file
from webapp.benchmarks.measuring import Cost, measure
from webapp.config.home import use_own_home

FORMATS = ("EDF", "BDF")


@dataclass(frozen=True)
class Trial:
    """`mne` is None if MNE is not installed, or ran out of memory."""

    format: str
    hours: float
    file_mb: float
    auricle: Cost
    mne: Cost | None


def run_trials(hours: Sequence[float], set_up_site: Callable[[], None]) -> Iterator[Trial]:
    for format_name in FORMATS:
        for length_h in hours:
            with tempfile.TemporaryDirectory(prefix="auricle-benchmark-") as folder:
                path = Path(folder) / f"recording.{format_name.lower()}"
                write_long_file(path, format_name, length_h)
                ours = measure(partial(_auricle, path, set_up_site))
                yield Trial(format_name, length_h, path.stat().st_size / 1e6, ours, _mne_cost(path))


def _auricle(path: Path, set_up_site: Callable[[], None]) -> Callable[[], object]:
    """What a worker does with an upload: read, hash, keep, build the store, write the rows."""
    use_own_home(path.parent / "home")
    set_up_site()
    from webapp.accounts.services import user_create
    from webapp.imports.intake import Arrival, read_arrival
    from webapp.studies.models import Session, Subject
    from webapp.studies.services import study_create

    user = user_create(username="benchmark")
    subject = Subject(study=study_create(creator=user, code="B", title="Benchmark")).store(code="B")
    session = Session(subject=subject).store(date=date(2026, 1, 1))
    return lambda: read_arrival(Arrival(path, path.name, session, user, {}), builds_store=True)()


def _mne_cost(path: Path) -> Cost | None:
    try:
        return measure(partial(_mne, path)) if find_spec("mne") else None
    except (MemoryError, BrokenProcessPool):
        return None


def _mne(path: Path) -> Callable[[], object]:
    from mne.io import read_raw_bdf, read_raw_edf

    read = read_raw_bdf if path.suffix == ".bdf" else read_raw_edf
    return partial(read, path, preload=True, verbose="error")
