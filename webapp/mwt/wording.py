"""The figures in words. The page and the PDF share these, so they cannot disagree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from zoneinfo import ZoneInfo

from signal_engine.clinical.mwt import AASM_RULES, Outcome, SleepRule
from signal_engine.clinical.sleepiness import epworth_band
from signal_engine.clinical.stages import STAGES
from webapp.common.formatting import NO_VALUE, Headline, duration, elapsed, minutes, percent
from webapp.mwt.models import MwtProtocol, Trial
from webapp.mwt.results import ScoredTrial, Scoring, SessionResult

_ONSETS = {
    SleepRule.FIRST_EPOCH: "the first 30 s epoch with over 15 s of sleep, microsleeps included",
    SleepRule.SUSTAINED: "sustained sleep",
    SleepRule.ANY_SLEEP: "the first microsleep or sleep",
}
_OUTCOMES = {
    Outcome.FELL_ASLEEP: "Fell asleep",
    Outcome.STAYED_AWAKE: "Stayed awake",
    Outcome.CUT_SHORT: "Cut short",
    Outcome.UNSCORABLE: "Unscorable",
}


@dataclass(frozen=True)
class TrialRow:
    number: int
    lights_out: str
    lights_out_basis: str
    end: str
    length: str
    outcome: str
    scoring: str = ""
    sleep_latency: str = NO_VALUE
    first_microsleep: str = NO_VALUE
    microsleeps: str = NO_VALUE
    microsleeps_before_sleep: str = NO_VALUE
    sleep_time: str = NO_VALUE
    scorable: str = NO_VALUE
    sustained_sleep_latency: str = NO_VALUE
    microsleep_rate: str = NO_VALUE
    microsleep_share: str = NO_VALUE
    median_microsleep: str = NO_VALUE
    longest_microsleep: str = NO_VALUE
    karolinska: str = NO_VALUE


def method(protocol: MwtProtocol) -> str:
    return (
        f"Protocol: {protocol}. Sleep latency runs from lights-out to "
        f"{_ONSETS[protocol.rules.onset]}. Sustained sleep is three epochs of sleep in a row, or "
        "one staged N2, N3 or R. Where people staged epochs, their stages decide. A full trial "
        f"without sleep counts as {protocol.trial_length_min} min. A trial that is cut short "
        "without sleep, or is mostly unscorable before sleep, has no latency and is left out of "
        "the mean. The rate and share of microsleeps are of the scorable time before onset. They "
        "are scored without video, so eye closure is not assessed."
    )


def epworth(result: SessionResult) -> str:
    total = result.day.epworth_total
    return "" if total is None else f"{total} of 24 ({epworth_band(total)})"


def headlines(result: SessionResult) -> list[Headline]:
    counted, before = result.trials_in_mean, result.microsleeps_before_sleep
    sustained_s = result.mean_sustained_sleep_latency_s
    slept = sum(each.outcome is Outcome.FELL_ASLEEP for each in result.results)
    return [
        Headline(
            "Mean sleep latency",
            minutes(result.mean_sleep_latency_s),
            f"from {_trials(counted)}" if counted else "no trial has a latency",
        ),
        Headline(
            "To sustained sleep",
            minutes(sustained_s),
            "not every trial has one" if sustained_s is None else f"mean of {_trials(counted)}",
        ),
        Headline(
            "Trials with sleep",
            f"{slept} of {counted}" if counted else NO_VALUE,
            f"the protocol has {_trials(result.protocol.trial_count)}",
        ),
        Headline(
            "Microsleeps",
            _count(result.microsleep_count),
            "no trial has a count" if before is None else f"{before} before sleep onset",
        ),
        Headline("Scorable signal", percent(result.scorable_share), "of the scored trials"),
    ]


def scoring_words(result: SessionResult) -> str:
    share = f"{len(result.reviewed)} of {len(result.results)}"
    return {
        Scoring.AUTOMATIC: "Automatic, not reviewed",
        Scoring.PARTLY_REVIEWED: f"Reviewed in {share} trials",
        Scoring.REVIEWED: "Reviewed",
    }[result.scoring]


def credits(result: SessionResult) -> list[str]:
    """Who reviewed which trials."""
    return by_trials((each.trial.number, each.final.credit) for each in result.trials if each.final)


def stages(result: SessionResult) -> list[str]:
    """The time in each stage, for the trials that people staged."""

    def words(scored: ScoredTrial) -> str:
        window = scored.trial.window
        times_s = {
            s: sum(e.overlap_s(window) for e in scored.events if e.label == s) for s in STAGES
        }
        return ", ".join(f"{stage} {minutes(each)}" for stage, each in times_s.items() if each)

    return by_trials((e.trial.number, f"{text}.") for e in result.trials if (text := words(e)))


def context_of_mean(result: SessionResult) -> str:
    """Reference values hold only for the protocol that they were measured with."""
    norm, rules = AASM_RULES, result.protocol.rules
    if result.mean_sleep_latency_s is None:
        return ""
    if (rules.trial_count, rules.trial_length_s) != (norm.trial_count, norm.trial_length_s):
        return "Reference values are for four trials of 40 min, so this protocol has none."
    if result.trials_in_mean != norm.trial_count:
        return (
            f"Reference values apply to the mean of {_trials(norm.trial_count)}, "
            f"so this mean of {result.trials_in_mean} is not compared with them."
        )
    return " ".join(_against_norms(result))


def _against_norms(result: SessionResult) -> Iterator[str]:
    norm = AASM_RULES
    if result.protocol.rules.onset is SleepRule.FIRST_EPOCH:
        limit_s = norm.abnormal_mean_latency_s
        is_low = (result.mean_sleep_latency_s or 0) < limit_s
        yield (
            f"The mean is {'' if is_low else 'not '}below {duration(limit_s)}, "
            "the usual limit for an abnormal result."
        )
        if not is_low:
            yield "That alone does not show normal alertness."
    if (sustained_s := result.mean_sustained_sleep_latency_s) is not None:
        limit_s = norm.least_normal_sustained_latency_s
        is_low = sustained_s < limit_s
        yield (
            f"The mean to sustained sleep is {'' if is_low else 'not '}below {minutes(limit_s)}, "
            "the lower limit in healthy adults."
        )


def trial_row(scored: ScoredTrial, session: SessionResult) -> TrialRow:
    trial, result = scored.trial, scored.result
    known = (trial.number, *_times(trial), minutes(trial.window.duration_s))
    logged = session.log.get(trial.number)
    karolinska = _count(logged.karolinska if logged else None)
    if result is None:
        outcome = "Blinded" if scored.is_blinded else "Not scored"
        return TrialRow(*known, outcome=outcome, karolinska=karolinska)
    scoring = "reviewed" if scored.final else "automatic"
    rate = result.microsleeps_per_min
    return TrialRow(
        *known,
        outcome=_OUTCOMES[result.outcome],
        scoring="" if session.scoring is Scoring.AUTOMATIC else scoring,
        sleep_latency=minutes(result.sleep_latency_s),
        sustained_sleep_latency=minutes(result.sustained_sleep_latency_s),
        sleep_time=minutes(result.sleep_s),
        scorable=percent(result.scorable_share),
        first_microsleep=minutes(result.first_microsleep_latency_s),
        microsleeps=_count(result.microsleep_count),
        microsleeps_before_sleep=_count(result.microsleeps_before_sleep),
        microsleep_rate=NO_VALUE if rate is None else f"{rate:.2f}",
        microsleep_share=percent(result.microsleep_share),
        median_microsleep=duration(result.median_microsleep_s),
        longest_microsleep=duration(result.longest_microsleep_s),
        karolinska=karolinska,
    )


def _times(trial: Trial) -> tuple[str, str, str]:
    """Lights-out, the clock that it is by, and the trial's end."""
    window, time, basis = trial.window, trial.lights_out_time, "device clock"
    if trial.follows_log and trial.logged and trial.logged.lights_out_at:
        time = trial.logged.lights_out_at.astimezone(ZoneInfo(trial.owning_study.time_zone))
        basis = "bedside log"
    if time is None:
        start, basis, end = elapsed(window.onset_s), "into recording", elapsed(window.end_s)
    else:
        start, end = (f"{time + timedelta(seconds=s):%H:%M:%S}" for s in (0, window.duration_s))
    return start, "assumed" if trial.lights_out_s is None else basis, end


def by_trials(texts: Iterable[tuple[int, str]]) -> list[str]:
    """Each text once, after the numbers of the trials that it is about."""
    numbers_by_text = defaultdict(list)
    for number, text in texts:
        numbers_by_text[text].append(str(number))
    return [
        f"{'Trials' if len(numbers) > 1 else 'Trial'} {', '.join(numbers)}: {text}"
        for text, numbers in numbers_by_text.items()
    ]


def _count(value: int | None) -> str:
    return NO_VALUE if value is None else str(value)


def _trials(count: int) -> str:
    return f"{count} trial" if count == 1 else f"{count} trials"
