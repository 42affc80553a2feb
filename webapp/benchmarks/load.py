"""Many scorers at once, many jobs at once, and one file's way from upload to result."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import Max, Min

from device_bridge.simulators import mwt
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from webapp.accounts.models import User
from webapp.accounts.services import token_issue, user_create
from webapp.analysis.services import run_start
from webapp.benchmarks.long_files import write_repeated
from webapp.benchmarks.site import running_site
from webapp.common.api_client import ApiClient
from webapp.imports.describing import recording_accept
from webapp.imports.intake import Arrival, read_arrival
from webapp.jobs.execution import execute
from webapp.jobs.models import Job, JobStatus
from webapp.recordings.models import Recording
from webapp.review.services import review_start
from webapp.studies.models import Membership, Session, Subject
from webapp.studies.services import study_create

CHANNEL_COUNT = 8
PAGE_S, PAGE_EVERY_S, EDIT_EVERY_PAGES = 30, 1, 5
_BLOCK_S = 600


@dataclass
class Paging:
    page_s: list[float] = field(default_factory=list)
    edit_s: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class Bench:
    """A study in the present data folder, with simulated files of `hours` each."""

    def __init__(self, folder: Path, hours: float) -> None:
        self._folder, self._hours = folder, hours
        self.user = user_create(username="benchmark")
        self.study = study_create(creator=self.user, code="B", title="Benchmark")
        self._subject = Subject(study=self.study).store(code="B")

    def upload_to_result(self, seed: int) -> tuple[Recording, dict[str, float]]:
        """With each step's time. They run in this process, one after another."""
        script = mwt.TrialScript(_BLOCK_S, [Span(at_s, 10) for at_s in range(25, _BLOCK_S, 60)])
        trials = (mwt.simulate_trial(script, seed=10 * seed + x) for x in range(CHANNEL_COUNT // 2))
        block_uv = np.array([y for x in trials for label, y in x.items() if "EEG" in label])
        write_repeated(
            path := self._folder / f"{seed}.edf", "EDF", block_uv, mwt.RATE_HZ, self._hours
        )
        session = Session(subject=self._subject).store(date=date(2026, 1, 1), protocol="mwt")
        marks = [time.perf_counter()]
        recording = read_arrival(Arrival(path, path.name, session, self.user, {}))().recording
        recording_accept(recording, user=self.user)
        for job in (recording.preparation_id, recording.runs.get().job_id):
            marks.append(time.perf_counter())
            execute(job)
        steps = ("Read and keep the file", "Build the signal store", "Score and save")
        return recording, dict(
            zip(steps, np.diff([*marks, time.perf_counter()]).tolist(), strict=True)
        )

    def drain_s(self, recording: Recording, job_count: int, worker_count: int) -> float:
        """From the first of these runs' start to the last one's end, once the workers are warm."""
        with running_site("serve", "--workers", str(worker_count)):
            for count in (3 * worker_count, job_count):
                runs = [
                    run_start(recording=recording, kind="microsleep", user=self.user)
                    for _ in range(count)
                ]
                jobs = Job.objects.filter(pk__in=[each.job_id for each in runs])
                while jobs.filter(status__in=[JobStatus.QUEUED, JobStatus.RUNNING]).exists():
                    time.sleep(0.3)
        if failed := jobs.exclude(status=JobStatus.DONE).first():
            raise InputError(f"A run failed: {failed.error}")
        ends = jobs.aggregate(first=Min("started_at"), last=Max("finished_at"))
        return float((ends["last"] - ends["first"]).total_seconds())

    def page_together(self, recordings: list[Recording], page_count: int) -> Paging:
        """One scorer for each recording, each with an assignment and a token of their own."""
        parts = [self._assigned(each, at) for at, each in enumerate(recordings)]
        connection.close()
        found = Paging()
        with running_site("serve") as address, ThreadPoolExecutor(len(parts)) as scorers:
            working = [
                scorers.submit(
                    _score,
                    ApiClient(address, token),
                    recording,
                    assignment,
                    page_count,
                    at / len(parts),
                    found,
                )
                for at, (token, recording, assignment) in enumerate(parts)
            ]
            for each in working:
                each.result()
        return found

    def _assigned(self, recording: Recording, number: int) -> tuple[str, int, int]:
        scorer: User = user_create(username=f"scorer{number}")
        Membership(study=self.study, user=scorer).store(role="scorer")
        review = review_start(
            recording=recording,
            user=self.user,
            mode="independent",
            scorers=[scorer],
            hides_machine=True,
        )
        return token_issue(user=scorer, name="B")[1], recording.pk, review.assignments.get().pk


def _score(
    api: ApiClient, recording: int, assignment: int, page_count: int, lag: float, found: Paging
) -> None:
    rows = ",".join(f"{each}::0.3:35" for each in range(CHANNEL_COUNT))
    began_s = time.monotonic() + lag * PAGE_EVERY_S

    def timed(times_s: list[float], method: str, path: str, **fields: Any) -> None:
        asked_s = time.monotonic()
        try:
            answer = api.send(method, path, **fields)
            found.errors += map(str, answer["refusals"] if fields else ())
        except (InputError, OSError) as error:
            found.errors.append(str(error))
        times_s.append(time.monotonic() - asked_s)

    for page in range(page_count):
        time.sleep(max(0, began_s + page * PAGE_EVERY_S - time.monotonic()))
        window = f"onset_s={page * PAGE_S}&duration_s={PAGE_S}&columns=1500"
        timed(found.page_s, "GET", f"signals/{recording}/page/?{window}&rows={rows}")
        if (page + assignment) % EDIT_EVERY_PAGES == 0:
            values = {
                "onset_s": page * PAGE_S,
                "duration_s": 5,
                "label": "microsleep",
                "verdict": "accepted",
            }
            edit = {"id": f"e{page}", "key": f"k{page}", "replaces": [""], "values": values}
            timed(found.edit_s, "POST", f"assignments/{assignment}/marks/", edits=[edit])
