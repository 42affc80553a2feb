"""Simulated recordings for the viewer's benchmark, each scored and assigned for correction."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from device_bridge.simulators import mwt
from device_bridge.simulators.waves import Signal
from signal_engine.core.recording import Span
from webapp.benchmarks.long_files import write_repeated

CHANNEL_COUNT = 32
RATE_HZ = 256
USERNAME = "benchmark"
PASSWORD = secrets.token_hex(16)

_BLOCK_S = 600
_SCORED_CHANNELS = 2


@dataclass(frozen=True)
class Case:
    hours: float
    path: str
    proposal_count: int


def build_cases(folder: Path, hours: Sequence[float]) -> list[Case]:
    from django.db import connection

    from webapp.accounts.services import user_create
    from webapp.imports.describing import recording_accept, recording_describe
    from webapp.imports.intake import Arrival, read_arrival
    from webapp.jobs.execution import execute
    from webapp.review.services import review_start
    from webapp.studies.models import Session, Subject
    from webapp.studies.services import study_create

    user = user_create(username=USERNAME, password=PASSWORD)
    subject = Subject(study=study_create(creator=user, code="B", title="Benchmark")).store(code="B")
    # Scoring all 32 channels would take long, and give the viewer no more to show.
    roles = ["eeg"] * _SCORED_CHANNELS + ["other"] * (CHANNEL_COUNT - _SCORED_CHANNELS)
    block_uv, cases = _block_uv(), []
    for number, length_h in enumerate(hours):
        path = folder / f"{number}.edf"
        write_repeated(path, "EDF", block_uv, RATE_HZ, length_h)
        session = Session(subject=subject).store(date=date(2026, 1, 1))
        recording = read_arrival(Arrival(path, path.name, session, user, {}))().recording
        recording_accept(recording, user=user, roles=roles)
        execute(recording.preparation_id)
        execute(recording.runs.get().job_id)
        recording_describe(recording, roles=["eeg"] * CHANNEL_COUNT)
        review = review_start(recording=recording, user=user, mode="correct", scorers=[user])
        assignment = review.assignments.get()
        cases.append(Case(length_h, assignment.get_absolute_url(), assignment.marks.count()))
    connection.close()
    return cases


def _block_uv() -> Signal:
    """With a microsleep each minute."""
    script = mwt.TrialScript(_BLOCK_S, [Span(at_s, 10) for at_s in range(25, _BLOCK_S, 60)])
    trials = (mwt.simulate_trial(script, seed=seed) for seed in range(CHANNEL_COUNT // 2))
    signals = [each for trial in trials for label, each in trial.items() if "EEG" in label]
    return np.asarray(resample_poly(signals, RATE_HZ, mwt.RATE_HZ, axis=1))
