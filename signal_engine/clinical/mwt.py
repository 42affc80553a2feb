"""The figures of a Maintenance of Wakefulness Test. docs/mwt.md gives the rules' sources."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import ceil
from statistics import fmean, median

from signal_engine.clinical.stages import SLEEP_STAGES, STAGES
from signal_engine.core.errors import InputError
from signal_engine.core.recording import TIME_TOLERANCE_S, Span
from signal_engine.core.results import Event
from signal_engine.core.spans import covered_s, merged, split, without

# Events are scored to the second, so a trial that is short by less than that is complete.
_LENGTH_TOLERANCE_S = 1.0


@dataclass(frozen=True)
class MwtRules:
    """The AASM protocol, and how much of a trial must be scorable for it to give figures."""

    trial_count: int = 4
    trial_length_s: float = 40 * 60
    epoch_s: float = 30
    onset_sleep_s: float = 15
    least_scorable_share: float = 0.5
    abnormal_mean_latency_s: float = 8 * 60


AASM_RULES = MwtRules()


class Outcome(StrEnum):
    FELL_ASLEEP = "fell_asleep"
    STAYED_AWAKE = "stayed_awake"
    CUT_SHORT = "cut_short"
    UNSCORABLE = "unscorable"


@dataclass(frozen=True)
class TrialResult:
    """Latencies count from lights-out. A figure that the signal does not support is None."""

    window: Span
    outcome: Outcome
    sleep_latency_s: float | None
    scorable_share: float
    unscorable_while_awake_s: float
    sleep_s: float | None = None
    microsleep_count: int | None = None
    microsleeps_before_sleep: int | None = None
    first_microsleep_latency_s: float | None = None
    median_microsleep_s: float | None = None


def score_trial(
    events: Sequence[Event],
    *,
    lights_out_s: float,
    end_s: float,
    rules: MwtRules = AASM_RULES,
) -> TrialResult:
    """Apply the rules from lights-out to `end_s` or the trial's full length, whichever is first.

    Times are on the events' axis. `end_s` is lights-on, or the end of the recording. Where events
    are sleep stages, those decide the onset; elsewhere sleep and microsleep events do.
    """
    if not 0 <= lights_out_s < end_s:
        raise InputError(f"Lights-out at {lights_out_s:g} s is not between 0 and {end_s:g} s.")
    window = Span(lights_out_s, min(end_s - lights_out_s, rules.trial_length_s))
    asleep = merged(_labelled(events, "microsleep", "sleep", *SLEEP_STAGES))
    unscorable = merged(_labelled(events, "unscorable"))
    onsets = (
        _onset_epoch(without(asleep, _labelled(events, *STAGES)), window, rules),
        _first_staged_sleep(_labelled(events, *SLEEP_STAGES), window, rules),
    )
    onset = min(filter(None, onsets), key=lambda epoch: epoch.onset_s, default=None)
    awake = Span(lights_out_s, onset.onset_s - lights_out_s) if onset else window
    outcome = _outcome(onset, awake, unscorable, rules)
    latencies_s = {
        Outcome.FELL_ASLEEP: awake.duration_s,
        Outcome.STAYED_AWAKE: rules.trial_length_s,
    }
    scorable_share = 1 - covered_s(unscorable, window) / window.duration_s
    unscorable_while_awake_s = covered_s(unscorable, awake)
    if outcome is Outcome.UNSCORABLE:
        return TrialResult(window, outcome, None, scorable_share, unscorable_while_awake_s)
    # One that was marked on two channels is still one.
    episodes = merged(_labelled(events, "microsleep"), closer_than_s=-TIME_TOLERANCE_S)
    microsleeps = [each for each in episodes if window.onset_s <= each.onset_s < window.end_s]
    return TrialResult(
        window=window,
        outcome=outcome,
        sleep_latency_s=latencies_s.get(outcome),
        scorable_share=scorable_share,
        unscorable_while_awake_s=unscorable_while_awake_s,
        sleep_s=covered_s(asleep, window),
        microsleep_count=len(microsleeps),
        microsleeps_before_sleep=sum(event.onset_s < awake.end_s for event in microsleeps),
        first_microsleep_latency_s=min(
            (event.onset_s - lights_out_s for event in microsleeps), default=None
        ),
        median_microsleep_s=median(e.duration_s for e in microsleeps) if microsleeps else None,
    )


def mean_sleep_latency_s(trials: Iterable[TrialResult]) -> float | None:
    """The mean over the trials that have a latency; None if none has."""
    latencies_s = [each.sleep_latency_s for each in trials if each.sleep_latency_s is not None]
    return fmean(latencies_s) if latencies_s else None


def _labelled(events: Sequence[Event], *labels: str) -> list[Event]:
    return [event for event in events if event.label in labels]


def _first_staged_sleep(staged: Sequence[Span], window: Span, rules: MwtRules) -> Span | None:
    """Staged epochs need not start at lights-out; one counts if most of it is in the trial."""
    epochs = (epoch for run in staged for epoch in split(run, rules.epoch_s))
    onsets_s = [each.onset_s for each in epochs if each.overlap_s(window) > rules.onset_sleep_s]
    return Span(max(min(onsets_s), window.onset_s), rules.epoch_s) if onsets_s else None


def _onset_epoch(asleep: Sequence[Span], window: Span, rules: MwtRules) -> Span | None:
    """The first epoch, counted from lights-out, that holds more than `onset_sleep_s` of sleep."""
    for index in range(ceil(window.duration_s / rules.epoch_s)):
        onset_s = window.onset_s + index * rules.epoch_s
        epoch = Span(onset_s, min(rules.epoch_s, window.end_s - onset_s))
        if covered_s(asleep, epoch) > rules.onset_sleep_s:
            return epoch
    return None


def _outcome(
    onset: Span | None, awake: Span, unscorable: Sequence[Span], rules: MwtRules
) -> Outcome:
    # Only the time before onset matters: signal lost afterwards cannot hide an earlier onset.
    if covered_s(unscorable, awake) > (1 - rules.least_scorable_share) * awake.duration_s:
        return Outcome.UNSCORABLE
    if onset:
        return Outcome.FELL_ASLEEP
    if awake.duration_s < rules.trial_length_s - _LENGTH_TOLERANCE_S:
        return Outcome.CUT_SHORT
    return Outcome.STAYED_AWAKE
