"""Agreement between two scorings. Counts add up over recordings; an undefined figure is NaN."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field

import numpy as np
from numpy.typing import NDArray

from signal_engine.agreement import Confusion, ratio
from signal_engine.clinical.stages import EPOCH_S, STAGES
from signal_engine.core.recording import TIME_TOLERANCE_S, Span
from signal_engine.core.results import Event
from signal_engine.core.spans import merged, split
from signal_engine.scorings.tolerances import Tolerance

_NO_STEPS = Confusion(0, 0, 0, 0)


@dataclass(frozen=True)
class EventAgreement:
    """Events of one label, counted as SzCORE does. `steps` compares them moment by moment."""

    found: int = 0
    missed: int = 0
    extra: int = 0
    steps: Confusion = _NO_STEPS

    def __add__(self, other: "EventAgreement") -> "EventAgreement":
        cells = zip(astuple(self.steps), astuple(other.steps), strict=True)
        return EventAgreement(
            self.found + other.found,
            self.missed + other.missed,
            self.extra + other.extra,
            Confusion(*(ours + theirs for ours, theirs in cells)),
        )

    @property
    def sensitivity(self) -> float:
        return ratio(self.found, self.found + self.missed)

    @property
    def precision(self) -> float:
        return ratio(self.found, self.found + self.extra)

    @property
    def f1(self) -> float:
        return ratio(2 * self.found, 2 * self.found + self.missed + self.extra)

    @property
    def kappa(self) -> float:
        return self.steps.kappa


@dataclass(frozen=True)
class StageAgreement:
    """Epochs by (the reference's stage, the other's), for those that both have staged."""

    epochs: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __add__(self, other: "StageAgreement") -> "StageAgreement":
        return StageAgreement(self.epochs + other.epochs)

    @property
    def table(self) -> list[list[int]]:
        return [[self.epochs[ours, theirs] for theirs in STAGES] for ours in STAGES]

    @property
    def epoch_count(self) -> int:
        return self.epochs.total()

    @property
    def accuracy(self) -> float:
        return ratio(sum(self.epochs[stage, stage] for stage in STAGES), self.epoch_count)

    @property
    def kappa(self) -> float:
        table, count = np.array(self.table, float), self.epoch_count
        by_chance = float(table.sum(axis=0) @ table.sum(axis=1))
        return ratio(count * float(table.trace()) - by_chance, count**2 - by_chance)


def compare_events(
    reference: Iterable[Span],
    compared: Iterable[Span],
    tolerance: Tolerance,
    *,
    duration_s: float,
    gaps: Sequence[Span] = (),
) -> EventAgreement:
    """What lies outside the recording is left out. Gaps do not count as time agreed on."""
    ours, theirs = (_within(each, duration_s, tolerance.step_s) for each in (reference, compared))
    reaches = _ends(_as_counted(ours, tolerance)) + np.array(
        [-tolerance.before_s, tolerance.after_s]
    )
    calls = _ends(_as_counted(theirs, tolerance))
    found, supported = _overlap_any(reaches, calls).sum(), _overlap_any(calls, reaches).sum()
    step_count = round(duration_s / tolerance.step_s)
    ours_on, theirs_on, in_gap = (
        _mask(each, tolerance.step_s, step_count) for each in (ours, theirs, gaps)
    )
    steps = Confusion.between(ours_on[~in_gap], theirs_on[~in_gap])
    return EventAgreement(int(found), len(reaches) - int(found), len(calls) - int(supported), steps)


def compare_stages(
    reference: Iterable[Event], compared: Iterable[Event], *, duration_s: float
) -> StageAgreement:
    """Each of the reference's epochs against the other's stage at its middle."""
    theirs = sorted((each for each in compared if each.label in STAGES), key=lambda e: e.onset_s)
    onsets_s = [each.onset_s for each in theirs]
    epochs: Counter[tuple[str, str]] = Counter()
    for run in (each for each in reference if each.label in STAGES):
        for epoch in split(_clipped(run, duration_s), EPOCH_S):
            middle_s = epoch.onset_s + epoch.duration_s / 2
            at = int(np.searchsorted(onsets_s, middle_s, side="right")) - 1
            if epoch.duration_s > 0 and at >= 0 and middle_s < theirs[at].end_s:
                epochs[run.label, theirs[at].label] += 1
    return StageAgreement(epochs)


def _clipped(span: Span, duration_s: float) -> Span:
    onset_s = max(span.onset_s, 0)
    return Span(onset_s, min(span.end_s, duration_s) - onset_s)


def _within(spans: Iterable[Span], duration_s: float, step_s: float) -> list[Span]:
    """A mark without a length lasts one step, or nothing could overlap it."""
    clipped = (_clipped(Span(s.onset_s, s.duration_s or step_s), duration_s) for s in spans)
    return [span for span in clipped if span.duration_s > 0]


def _as_counted(spans: Iterable[Span], tolerance: Tolerance) -> list[Span]:
    joined = merged(spans, tolerance.merge_s - TIME_TOLERANCE_S)
    return [piece for span in joined for piece in split(span, tolerance.longest_s)]


def _ends(spans: Sequence[Span]) -> NDArray[np.float64]:
    return np.array([(span.onset_s, span.end_s) for span in spans], float).reshape(-1, 2)


def _overlap_any(spans: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Both hold (onset, end) rows, whose onsets and ends each rise."""
    begun = np.searchsorted(others[:, 0], spans[:, 1] - TIME_TOLERANCE_S)
    ended = np.searchsorted(others[:, 1], spans[:, 0] + TIME_TOLERANCE_S)
    return np.asarray(begun > ended)


def _mask(spans: Iterable[Span], step_s: float, step_count: int) -> NDArray[np.bool_]:
    mask = np.zeros(step_count, bool)
    for span in spans:
        mask[round(span.onset_s / step_s) : round(span.end_s / step_s)] = True
    return mask
