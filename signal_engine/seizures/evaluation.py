"""The detector against marked seizures, beside rules that know only the signal's power."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.agreement import Confusion, area_under_roc
from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model_card import Figure
from signal_engine.display.lines import known_median
from signal_engine.patterns.kinds import Pattern, patterns_of
from signal_engine.preprocessing import runs_of, whole_seconds
from signal_engine.seizures.channel import Measured, mean_around, measure_in
from signal_engine.seizures.detector import eeg_channels
from signal_engine.seizures.episodes import find_episodes, with_unsent
from signal_engine.seizures.features import POWER_COUNT, WINDOW_S
from signal_engine.seizures.trees import Trees, mode_for, pooled

SPECIFICITY = 0.86

_BY_POWER = "Windows ranked by their power"
_BY_RISE = "An alarm when power stays at four times the recording's median"


@dataclass(frozen=True, eq=False)
class Case:
    """A recording that is measured once, and can then be scored by any trees."""

    marked: MarkedRecording
    truth: NDArray[np.bool_]
    channels: Sequence[Measured]


@dataclass(frozen=True, eq=False)
class Scored:
    case: Case
    log_odds: NDArray[np.float32]
    edge: float

    def alarms(self) -> list[slice]:
        episodes = find_episodes(self.log_odds, self.edge)
        return [each.seconds for each in episodes if each.log_odds >= 0]


def seizure_seconds(marked: MarkedRecording) -> NDArray[np.bool_]:
    truth = np.zeros(whole_seconds(marked.recording.duration_s), bool)
    for mark in marked.marks:
        if Pattern.ICTL in patterns_of(mark.label):
            truth[max(0, round(mark.onset_s)) : max(0, whole_seconds(mark.end_s))] = True
    return truth


def case_of(marked: MarkedRecording) -> Case:
    truth, channels = seizure_seconds(marked), eeg_channels(marked.recording)
    return Case(marked, truth, [measure_in(marked.recording, each) for each in channels])


def scored_by(trees: Trees, case: Case, mode: str = "") -> Scored:
    modes = [mode or mode_for(each) for each in case.channels]
    log_odds = pooled(list(map(trees.log_odds, case.channels, modes)))
    edge = trees.edges[max(modes, key=modes.count)]
    return Scored(case, with_unsent(log_odds, [each.faults for each in case.channels], edge), edge)


def figures_of(data: str, scored: Sequence[Scored]) -> Iterator[Figure]:
    """A window that could not be searched counts as one without a seizure."""
    powers = [_power(each.case) for each in scored]
    rule = [
        Scored(each.case, power - np.float32(known_median(power) + np.log(4)), 0)
        for each, power in zip(scored, powers, strict=True)
    ]
    truth = _by_window([each.case.truth for each in scored]) > 0.5
    if truth.any() and not truth.all():
        scores = (_by_window([each.log_odds for each in scored]), _by_window(powers))
        at_specificity = f"Sensitivity at specificity {SPECIFICITY}"
        for name, measure in (("AUC of 3 s windows", area_under_roc), (at_specificity, _at)):
            value, baseline = (round(measure(truth, each), 3) for each in scores)
            yield Figure(data, name, value, baseline, _BY_POWER)
    by_rule = _of_events(rule, truth).values()
    for (name, value), baseline in zip(_of_events(scored, truth).items(), by_rule, strict=True):
        yield Figure(data, name, round(value, 3), round(baseline, 3), _BY_RISE)


def _false_alarms(scored: Sequence[Scored]) -> dict[str, float]:
    """Under an hour says nothing of a rate."""
    count = sum(not each.case.truth[run].any() for each in scored for run in each.alarms())
    quiet_s = sum(int((np.isfinite(each.log_odds) & ~each.case.truth).sum()) for each in scored)
    if quiet_s < 3600:
        return {f"False alarms in {quiet_s / 60:.0f} min": count}
    return {"False alarms an hour": 3600 * count / quiet_s}


def _of_events(scored: Sequence[Scored], truth: NDArray[np.bool_]) -> dict[str, float]:
    if not truth.any():
        return _false_alarms(scored)
    called, found = [], []
    for each in scored:
        called.append(np.zeros(len(each.log_odds), bool))
        for run in each.alarms():
            called[-1][run] = True
        found += [called[-1][run].any() for run in runs_of(each.case.truth)]
    windows = Confusion.between(truth, _by_window(called) > 0.5)
    figures = {
        "Seizures found": float(np.mean(found)),
        "Sensitivity of events": windows.sensitivity,
    }
    if not truth.all():
        figures["Specificity of events"] = windows.specificity
    if (~truth).sum() * WINDOW_S >= 4 * 3600:  # excerpts say nothing of a rate
        figures |= _false_alarms(scored)
    return figures


def _power(case: Case) -> NDArray[np.float32]:
    by_channel = (
        np.where(x.is_searched, mean_around(x.rows[:, POWER_COUNT - 2], x.is_searched, 9), np.nan)
        for x in case.channels
    )
    return pooled(list(by_channel))


def _by_window(series: Sequence[NDArray[np.generic]]) -> NDArray[np.float64]:
    whole = [each[: len(each) // WINDOW_S * WINDOW_S].astype(np.float64) for each in series]
    seconds = np.nan_to_num(np.concatenate(whole), nan=-50)
    return np.asarray(seconds.reshape(-1, WINDOW_S).mean(axis=1))


def _at(truth: NDArray[np.bool_], scores: NDArray[np.float64]) -> float:
    return float((scores[truth] > np.quantile(scores[~truth], SPECIFICITY)).mean())
