"""The figures of a Maintenance of Wakefulness Test. docs/mwt.md gives the rules' sources."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, median

from signal_engine.clinical.stages import SLEEP_STAGES, STAGES
from signal_engine.core.errors import InputError
from signal_engine.core.recording import TIME_TOLERANCE_S, Span
from signal_engine.core.results import Event
from signal_engine.core.spans import covered_s, merged, split, without

# Events are scored to the second, so a trial that is short by less than that is complete.
_LENGTH_TOLERANCE_S = 1.0


class SleepRule(StrEnum):
    """What counts as having fallen asleep."""

    ANY_SLEEP = "any_sleep"
    FIRST_EPOCH = "first_epoch"
    SUSTAINED = "sustained"


@dataclass(frozen=True)
class MwtRules:
    """The AASM protocol, and how much of a trial must be scorable for it to give figures."""

    trial_count: int = 4
    trial_length_s: float = 40 * 60
    epoch_s: float = 30
    onset_sleep_s: float = 15
    least_scorable_share: float = 0.5
    abnormal_mean_latency_s: float = 8 * 60
    onset: SleepRule = SleepRule.FIRST_EPOCH
    sustained_epochs: int = 3
    least_normal_sustained_latency_s: float = 19.4 * 60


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
    longest_microsleep_s: float | None = None
    sustained_sleep_latency_s: float | None = None
    # These two are of the scorable time before sleep onset.
    microsleeps_per_min: float | None = None
    microsleep_share: float | None = None
    rules_met: frozenset[SleepRule] = frozenset()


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
    onsets_s = _onsets_s(events, asleep, window, rules)
    outcome, awake, latency_s = _judged(onsets_s.get(rules.onset), window, unscorable, rules)
    scorable_share = 1 - covered_s(unscorable, window) / window.duration_s
    unscorable_while_awake_s = covered_s(unscorable, awake)
    if outcome is Outcome.UNSCORABLE:
        return TrialResult(window, outcome, None, scorable_share, unscorable_while_awake_s)
    # One that was marked on two channels is still one.
    episodes = merged(_labelled(events, "microsleep"), closer_than_s=-TIME_TOLERANCE_S)
    microsleeps = [each for each in episodes if window.onset_s <= each.onset_s < window.end_s]
    lengths_s = [each.duration_s for each in microsleeps]
    early_count = sum(each.onset_s < awake.end_s for each in microsleeps)
    watched_s = awake.duration_s - unscorable_while_awake_s
    # A rate needs time to count in, and under this rule nothing comes before the onset.
    has_rate = watched_s >= rules.epoch_s and rules.onset is not SleepRule.ANY_SLEEP
    _, _, sustained_s = _judged(onsets_s.get(SleepRule.SUSTAINED), window, unscorable, rules)
    return TrialResult(
        window=window,
        outcome=outcome,
        sleep_latency_s=latency_s,
        scorable_share=scorable_share,
        unscorable_while_awake_s=unscorable_while_awake_s,
        sleep_s=covered_s(asleep, window),
        microsleep_count=len(microsleeps),
        microsleeps_before_sleep=early_count,
        first_microsleep_latency_s=microsleeps[0].onset_s - lights_out_s if microsleeps else None,
        median_microsleep_s=median(lengths_s) if microsleeps else None,
        longest_microsleep_s=max(lengths_s, default=None),
        sustained_sleep_latency_s=sustained_s,
        microsleeps_per_min=60 * early_count / watched_s if has_rate else None,
        microsleep_share=covered_s(microsleeps, awake) / watched_s if has_rate else None,
        rules_met=frozenset(onsets_s),
    )


def mean_sleep_latency_s(trials: Iterable[TrialResult]) -> float | None:
    """The mean over the trials that have a latency; None if none has."""
    latencies_s = [each.sleep_latency_s for each in trials if each.sleep_latency_s is not None]
    return fmean(latencies_s) if latencies_s else None


def _labelled(events: Sequence[Event], *labels: str) -> list[Event]:
    return [event for event in events if event.label in labels]


def _onsets_s(
    events: Sequence[Event], asleep: Sequence[Span], window: Span, rules: MwtRules
) -> dict[SleepRule, float]:
    """When each rule is first met, if it is."""
    unstaged = without(asleep, _labelled(events, *STAGES))
    epochs_s = sorted(
        _staged_epochs_s(_labelled(events, *SLEEP_STAGES), window, rules)
        + [
            epoch.onset_s
            for epoch in split(window, rules.epoch_s)
            if covered_s(unstaged, epoch) > rules.onset_sleep_s
        ]
    )
    # Half an epoch of slack lets staged and unstaged epochs, on different grids, follow each other.
    run_s = (rules.sustained_epochs - 0.5) * rules.epoch_s
    runs = zip(epochs_s, epochs_s[rules.sustained_epochs - 1 :], strict=False)
    deeper = _labelled(events, *(stage for stage in SLEEP_STAGES if stage != "N1"))
    candidates_s = {
        SleepRule.ANY_SLEEP: [each.onset_s for each in asleep if each.overlap_s(window)],
        SleepRule.FIRST_EPOCH: epochs_s,
        SleepRule.SUSTAINED: [first_s for first_s, last_s in runs if last_s - first_s < run_s]
        + _staged_epochs_s(deeper, window, rules),
    }
    return {rule: max(min(at_s), window.onset_s) for rule, at_s in candidates_s.items() if at_s}


def _staged_epochs_s(staged: Sequence[Span], window: Span, rules: MwtRules) -> list[float]:
    """Staged epochs need not start at lights-out; one counts if most of it is in the trial."""
    epochs = (epoch for run in staged for epoch in split(run, rules.epoch_s))
    return [each.onset_s for each in epochs if each.overlap_s(window) > rules.onset_sleep_s]


def _judged(
    onset_s: float | None, window: Span, unscorable: Sequence[Span], rules: MwtRules
) -> tuple[Outcome, Span, float | None]:
    """The outcome, the time before `onset_s`, and the latency."""
    awake = window if onset_s is None else Span(window.onset_s, onset_s - window.onset_s)
    # Only the time before onset matters: signal lost afterwards cannot hide an earlier onset.
    if covered_s(unscorable, awake) > (1 - rules.least_scorable_share) * awake.duration_s:
        return Outcome.UNSCORABLE, awake, None
    if onset_s is not None:
        return Outcome.FELL_ASLEEP, awake, awake.duration_s
    if awake.duration_s < rules.trial_length_s - _LENGTH_TOLERANCE_S:
        return Outcome.CUT_SHORT, awake, None
    return Outcome.STAYED_AWAKE, awake, rules.trial_length_s
