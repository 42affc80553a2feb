"""The figures in words. The page and the PDF share these, so they cannot disagree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from signal_engine.clinical.mwt import AASM_RULES, Outcome, SleepRule, TrialResult
from signal_engine.clinical.sleepiness import epworth_band
from webapp.analysis.models import Run
from webapp.common.formatting import NO_VALUE, day, duration, elapsed, minutes, percent
from webapp.mwt.models import MwtProtocol, Trial
from webapp.mwt.results import ScoredTrial, Scoring, SessionResult
from webapp.mwt.services import noted_lights_out_s
from webapp.recordings.selectors import same_file_elsewhere

_ONSETS = {
    SleepRule.FIRST_EPOCH: "the first 30 s epoch with over 15 s of sleep, microsleeps included",
    SleepRule.SUSTAINED: "sustained sleep",
    SleepRule.ANY_SLEEP: "the first microsleep or sleep",
}
_CLOCK_SLACK_S = 5
# A note further off than this belongs to another trial in the file.
_NEAR_S = 30 * 60
_UNPLACED = (
    "Logged at the bedside, but in no confirmed recording. Upload its file, or enter on the "
    "bedside page how far the device's clock is off."
)
_OUTCOMES = {
    Outcome.FELL_ASLEEP: "Fell asleep",
    Outcome.STAYED_AWAKE: "Stayed awake",
    Outcome.CUT_SHORT: "Cut short",
    Outcome.UNSCORABLE: "Unscorable",
}


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class TrialRow:
    number: int
    lights_out: str
    lights_out_basis: str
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
    sustained = len(result.sustained_latencies_s)
    slept = sum(each.outcome is Outcome.FELL_ASLEEP for each in result.results)
    return [
        Headline(
            "Mean sleep latency",
            minutes(result.mean_sleep_latency_s),
            f"from {_trials(counted)}" if counted else "no trial has a latency",
        ),
        Headline(
            "To sustained sleep",
            minutes(result.mean_sustained_sleep_latency_s),
            f"mean of {_trials(sustained)}" if sustained else "no trial has a latency",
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


def context_of_mean(result: SessionResult) -> str:
    """Reference values hold only for the protocol that they were measured with."""
    norm, rules = AASM_RULES, result.protocol.rules
    if result.mean_sleep_latency_s is None:
        return ""
    if (rules.trial_count, rules.trial_length_s) != (norm.trial_count, norm.trial_length_s):
        return "Reference values are for four trials of 40 min, so this protocol has none."
    if result.trials_in_mean < norm.trial_count:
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
    if len(result.sustained_latencies_s) >= norm.trial_count:
        limit_s = norm.least_normal_sustained_latency_s
        is_low = (result.mean_sustained_sleep_latency_s or 0) < limit_s
        yield (
            f"The mean to sustained sleep is {'' if is_low else 'not '}below {minutes(limit_s)}, "
            "the lower limit in healthy adults."
        )


def trial_row(scored: ScoredTrial, session: SessionResult) -> TrialRow:
    trial, result = scored.trial, scored.result
    known = (trial.number, *_lights_out(trial), minutes(trial.window.duration_s))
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


def _lights_out(trial: Trial) -> tuple[str, str]:
    if (time := trial.lights_out_time) is None:
        text, basis = elapsed(trial.window.onset_s), "into recording"
    else:
        text, basis = f"{time:%H:%M:%S}", "device clock"
    if trial.follows_log:
        basis = "bedside log"
    return text, "assumed" if trial.lights_out_s is None else basis


def cautions(result: SessionResult) -> list[str]:
    """What a reader must know before trusting the figures."""
    texts = by_trials(
        (each.trial.number, text)
        for each in result.trials
        for text in _trial_cautions(each, result.protocol)
    )
    return [*texts, *_session_cautions(result)]


def by_trials(texts: Iterable[tuple[int, str]]) -> list[str]:
    """Each text once, after the numbers of the trials that it is about."""
    numbers_by_text = defaultdict(list)
    for number, text in texts:
        numbers_by_text[text].append(str(number))
    return [
        f"{'Trials' if len(numbers) > 1 else 'Trial'} {', '.join(numbers)}: {text}"
        for text, numbers in numbers_by_text.items()
    ]


def _session_cautions(result: SessionResult) -> Iterator[str]:
    trials, planned = [each.trial for each in result.trials], result.protocol.trial_count
    timed = [(time, trial) for trial in trials if (time := trial.lights_out_time)]
    in_order = sorted(timed, key=lambda pair: pair[0])
    if timed != in_order:
        yield "The trials are not numbered in the order in which they were recorded."
    for (time, trial), (next_time, following) in pairwise(in_order):
        if (next_time - time).total_seconds() < trial.window.duration_s:
            yield (
                f"Trials {trial.number} and {following.number} overlap in clock time. "
                "If they are the same trial, it is counted twice."
            )
    if len(trials) > planned:
        yield f"There are {len(trials)} trials; the protocol has {planned}."
    placed = {trial.number for trial in trials if trial.lights_out_s is not None}
    unplaced = (n for n, each in result.log.items() if each.lights_on_at and n not in placed)
    yield from by_trials((number, _UNPLACED) for number in unplaced if trials)


def _trial_cautions(scored: ScoredTrial, protocol: MwtProtocol) -> Iterator[str]:
    trial, recording = scored.trial, scored.trial.recording
    if trial.lights_out_s is None:
        yield "Lights-out was not entered, so times count from the start of the recording."
    noted_s = noted_lights_out_s(recording) if trial.follows_log and not scored.is_blinded else None
    if noted_s is not None and _CLOCK_SLACK_S < abs(noted_s - trial.window.onset_s) < _NEAR_S:
        apart = duration(abs(noted_s - trial.window.onset_s))
        yield f"The file notes lights-out {apart} from the bedside log's. Check the device's clock."
    if trial.needs_recheck:
        yield "The recording's rate or start changed after its times were entered. Check them."
    if recording.start_date and abs((recording.start_date - trial.session.date).days) > 1:
        yield f"The file is dated {day(recording.start_date)}, not the day of the session."
    for other in same_file_elsewhere(recording):
        yield f"The same file was also uploaded to {other.session}."
    yield from recording.notes
    if scored.is_blinded:
        yield "Hidden from you until its review is final, and left out of the figures above."
    if scored.review and not scored.review.fits_time_axis:
        yield "Its review predates a correction of the recording's rate, so it does not count."
    if scored.result:
        yield from _result_cautions(scored.result)
    if scored.run and not scored.final:
        yield from _run_cautions(scored.run, protocol)
    elif (
        scored.result and (scored.result.longest_microsleep_s or 0) > protocol.longest_microsleep_s
    ):
        yield f"A microsleep is longer than the protocol's {protocol.longest_microsleep_s} s."


def _run_cautions(run: Run, protocol: MwtProtocol) -> Iterator[str]:
    if run.channel_roles != run.recording.channel_roles():
        yield "The channel roles have changed since the run that gave these figures."
    by_protocol = {"longest_microsleep_s": protocol.longest_microsleep_s}
    for parameter in run.analysis.parameters:
        usual = by_protocol.get(parameter.name, parameter.default)
        whose = "protocol's" if parameter.name in by_protocol else "default"
        if (value := run.parameters.get(parameter.name)) not in (None, usual):
            yield f"“{parameter.label}” was {value:g}, not the {whose} {usual:g}."
    yield from run.warnings


def _result_cautions(result: TrialResult) -> Iterator[str]:
    lost = duration(result.unscorable_while_awake_s)
    if result.outcome is Outcome.CUT_SHORT:
        length = duration(result.window.duration_s)
        yield f"It ended after {length} without sleep, so it has no latency and is not in the mean."
    elif result.outcome is Outcome.UNSCORABLE:
        yield f"{lost} could not be scored, which is too much for it to give any figures."
    elif result.unscorable_while_awake_s > AASM_RULES.onset_sleep_s:
        yield f"{lost} before any sleep could not be scored, so the true latency may be shorter."
    if result.sleep_latency_s == 0:
        yield "Sleep was scored from the first epoch. Check lights-out and the traces there."


def _count(value: int | None) -> str:
    return NO_VALUE if value is None else str(value)


def _trials(count: int) -> str:
    return f"{count} trial" if count == 1 else f"{count} trials"
