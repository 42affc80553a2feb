"""The simulated study's reviews. Its scorings are the simulator's truth, with slips made up."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from device_bridge.simulators.mwt import TrialScript
from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.recording import Span
from signal_engine.core.spans import covered_s
from webapp.common.api_client import ApiClient

_LONGEST_MICROSLEEP_S = 15
_MISSED_SHARE = 0.2
_SLIP_S = 0.7
_PATIENCE_S = 120


@dataclass(frozen=True)
class DemoReview:
    """`done_by` have submitted, in that order; the rest find it in their queues."""

    mode: str
    scorers: tuple[str, ...]
    verifier: str | None = None
    adjudicator: str | None = None
    hides_machine: bool = False
    done_by: tuple[str, ...] = ()


def review_recording(
    apis: Mapping[str, ApiClient], recording: int, plan: DemoReview, truth: TrialScript
) -> None:
    coordinator = apis["coordinator"]
    if not coordinator.rows(f"reviews/?recording={recording}"):
        wait_for_run(coordinator, recording)
        fields = {name: value for name, value in vars(plan).items() if name != "done_by"}
        coordinator.send("POST", "reviews/", recording=recording, **fields)
    for number, name in enumerate(plan.done_by):
        review = coordinator.rows(f"reviews/?recording={recording}")[0]
        (part,) = (each for each in review["assignments"] if each["user"] == name)
        if part["status"] == "open":
            draws = plan.hides_machine and part["duty"] == "score"
            random = np.random.default_rng([recording, number])
            _score(apis[name], part["id"], dict(_drawn(truth, random)) if draws else {})


def wait_for_run(api: ApiClient, recording: int) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        if api.rows(f"runs/?recording={recording}")[0]["job"]["finished_at"]:
            return
        time.sleep(0.2)


def _score(api: ApiClient, assignment: int, marks: dict[str, dict[str, Any]]) -> None:
    """Proposals are accepted; of rival versions, those of the first scorer who has one."""
    path = f"assignments/{assignment}/marks/"
    taken: dict[str, int] = {}
    for mark in api.send("GET", path)["marks"]:
        is_taken = taken.setdefault(mark["dispute"], mark["proposer"]) == mark["proposer"]
        if mark["verdict"] == "proposed":
            marks[mark["key"]] = mark | {"verdict": "accepted" if is_taken else "rejected"}
    edits = [{"id": "simulated", "key": key, "values": values} for key, values in marks.items()]
    revision = api.send("POST", path, edits=edits)["revision"]
    api.send("POST", f"assignments/{assignment}/submit/", revision=revision)


def _drawn(truth: TrialScript, random: np.random.Generator) -> Iterator[tuple[str, dict[str, Any]]]:
    for number, span in enumerate(truth.asleep):
        is_brief = span.duration_s <= _LONGEST_MICROSLEEP_S
        if is_brief and random.random() < _MISSED_SHARE:
            continue
        onset_s, end_s = (
            round(min(at_s + random.normal(0, _SLIP_S), truth.duration_s), 1)
            for at_s in (span.onset_s, span.end_s)
        )
        label = "microsleep" if is_brief else "sleep"
        yield f"event-{number}", _values(Span(onset_s, round(end_s - onset_s, 1)), label)
    for number in range(int(truth.duration_s // EPOCH_S)):
        epoch = Span(number * EPOCH_S, EPOCH_S)
        is_asleep = covered_s(truth.asleep, epoch) > EPOCH_S / 2
        is_deeper = epoch.onset_s > truth.duration_s - random.integers(1, 4) * EPOCH_S - 1
        yield (
            f"epoch-{number + 1}",
            _values(epoch, ("N2" if is_deeper else "N1") if is_asleep else "W"),
        )


def _values(span: Span, label: str) -> dict[str, Any]:
    return {"onset_s": span.onset_s, "duration_s": span.duration_s, "label": label}
