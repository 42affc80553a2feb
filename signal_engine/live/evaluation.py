"""Public recordings played through the live analyses, beside the full analysis of each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model_card import Figure
from signal_engine.core.recording import Channel, Recording, Segment, Span
from signal_engine.live.patterns import CONTEXT_S, PatternAlarm, PatternRun, sightings_in
from signal_engine.live.sleep import RunningScorer
from signal_engine.microsleep import score_microsleep
from signal_engine.microsleep.training.datasets import read_held_out
from signal_engine.microsleep.training.evaluation import STAGE_MEASURES
from signal_engine.microsleep.training.scorings import Scoring
from signal_engine.patterns.windows import WINDOW_S
from signal_engine.preprocessing import runs_of
from signal_engine.public_data import credits
from signal_engine.public_data.marked import read_sets
from signal_engine.resampling import read_evenly
from signal_engine.seizures import detect_seizures

_FULL = "the full analysis of the same recording"


def live_figures(folder: Path) -> Iterator[Figure]:
    nights = read_held_out(folder)
    live = [Scoring(x, _as_scored_live(x.recording)[0]) for x in nights]
    full = [Scoring(x, score_microsleep(x.recording).series[0].values) for x in nights]
    for name in ("wake specificity", "N1 sensitivity", "kappa, wake against sleep"):
        measure = STAGE_MEASURES[name]
        yield Figure(credits.HELD_OUT, name, measure(live), measure(full), _FULL)
    yield _false_microsleeps(read_sets(folder, credits.RESTING))
    for name in (credits.HELD_OUT, credits.RESTING):
        yield _false_patterns(read_sets(folder, name))
    yield _seizures_alerted(read_sets(folder, credits.ONE_SEIZURE))


def _false_microsleeps(awake: Sequence[MarkedRecording]) -> Figure:
    live = sum(_as_scored_live(x.recording)[1] for x in awake)
    full = sum(len(runs_of(score_microsleep(x.recording).series[0].values >= 0.5)) for x in awake)
    return _hourly(awake, "false microsleep alerts an hour", live, full)


def _false_patterns(calm: Sequence[MarkedRecording]) -> Figure:
    live = sum(len(_pattern_alerts(x.recording)) for x in calm)
    full = sum(len(_detected(x.recording)) for x in calm)
    return _hourly(calm, "false pattern alerts an hour", live, full)


def _seizures_alerted(patients: Sequence[MarkedRecording]) -> Figure:
    live = full = 0
    for each in patients:
        seizures = [x for x in each.marks if x.label.startswith(("seiz", "sz"))]
        alerts = [Span(x.onset_s, x.end_s - x.onset_s) for x in _pattern_alerts(each.recording)]
        live += sum(any(map(x.overlap_s, alerts)) for x in seizures)
        full += sum(any(map(x.overlap_s, _detected(each.recording))) for x in seizures)
    return Figure(patients[0].source, "seizures with an alert", live, full, _FULL)


def _hourly(played: Sequence[MarkedRecording], measure: str, live: int, full: int) -> Figure:
    hours = sum(each.recording.duration_s for each in played) / 3600
    return Figure(played[0].source, measure, live / hours, full / hours, _FULL)


def _detected(recording: Recording) -> list[Span]:
    return [each for each in detect_seizures(recording).events if each.label == "seizure"]


def _as_scored_live(recording: Recording) -> tuple[np.ndarray, int]:
    """The probability that was shown at each second, and the count of alerts."""
    scorer = RunningScorer(lambda window: _stretch(recording, window))
    shown, alert_count = np.full(int(recording.duration_s), np.nan, np.float32), 0
    for second in range(len(shown)):
        scorer.advance(second + 1, second)
        shown[second] = scorer.probability[-1]
        alert_count += len(scorer.new_episodes(second))
    return shown, alert_count


def _pattern_alerts(recording: Recording) -> list[PatternRun]:
    alarm = PatternAlarm()
    alerts: list[PatternRun] = []
    for until_s in range(WINDOW_S, int(recording.duration_s) + 1, WINDOW_S):
        first_s = max(0, until_s - CONTEXT_S)
        found = sightings_in(_stretch(recording, Span(first_s, until_s - first_s)), first_s)
        alerts += alarm.note(each for each in found if each.onset_s >= until_s - WINDOW_S)
    return alerts


def _stretch(recording: Recording, window: Span) -> Recording:
    def cut(channel: Channel) -> Channel:
        values, is_known = read_evenly(channel, window, channel.rate_hz)
        samples = np.where(is_known, values, np.nan)
        return replace(channel, samples=samples, segments=(Segment(0, 0, len(samples)),))

    return Recording(tuple(map(cut, recording.channels)))
