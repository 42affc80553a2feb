"""The figures in words. The page and the PDF share these, so they cannot disagree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from signal_engine.clinical.mwt import AASM_RULES, Outcome, TrialResult
from webapp.analysis.models import Run
from webapp.common.formatting import NO_VALUE, day, duration, elapsed, minutes, percent
from webapp.mwt.models import Trial
from webapp.mwt.results import ScoredTrial, Scoring, SessionResult
from webapp.recordings.selectors import same_file_elsewhere

METHOD = (
    f"Sleep latency runs from lights-out to the first {AASM_RULES.epoch_s:g} s epoch with more "
    f"than {AASM_RULES.onset_sleep_s:g} s of sleep, microsleeps included. A full trial without "
    f"sleep counts as {duration(AASM_RULES.trial_length_s)}. A trial that is cut short without "
    "sleep, or is mostly unscorable before sleep, has no latency and is left out of the mean. "
    "Where people staged epochs, the first that is staged as sleep is the onset. "
    "Microsleeps are scored without video, so eye closure is not assessed."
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


def headlines(result: SessionResult) -> list[Headline]:
    counted, before = result.trials_in_mean, result.microsleeps_before_sleep
    slept = sum(each.outcome is Outcome.FELL_ASLEEP for each in result.results)
    return [
        Headline(
            "Mean sleep latency",
            minutes(result.mean_sleep_latency_s),
            f"from {_trials(counted)}" if counted else "no trial has a latency",
        ),
        Headline(
            "Trials with sleep",
            f"{slept} of {counted}" if counted else NO_VALUE,
            f"the protocol has {_trials(AASM_RULES.trial_count)}",
        ),
        Headline(
            "Microsleeps",
            _count(result.microsleep_count),
            "no trial has a count" if before is None else f"{before} before sleep onset",
        ),
        Headline("Scorable signal", percent(result.scorable_share), "of the time in scored trials"),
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
    return _by_trials((each, each.final.credit) for each in result.trials if each.final)


def context_of_mean(result: SessionResult) -> str:
    mean_s, limit_s = result.mean_sleep_latency_s, AASM_RULES.abnormal_mean_latency_s
    if mean_s is None:
        return ""
    if result.trials_in_mean < AASM_RULES.trial_count:
        return (
            f"Reference values apply to the mean of {_trials(AASM_RULES.trial_count)}, "
            f"so this mean of {result.trials_in_mean} is not compared with them."
        )
    if mean_s < limit_s:
        return f"The mean is below {duration(limit_s)}, the usual limit for an abnormal result."
    return (
        f"The mean is not below {duration(limit_s)}, the usual limit for an abnormal result. "
        "That alone does not show normal alertness."
    )


def trial_row(scored: ScoredTrial, of_session: Scoring) -> TrialRow:
    trial, result = scored.trial, scored.result
    known = (trial.number, *_lights_out(trial), minutes(trial.window.duration_s))
    if result is None:
        return TrialRow(*known, outcome="Blinded" if scored.is_blinded else "Not scored")
    return TrialRow(
        *known,
        outcome=_OUTCOMES[result.outcome],
        scoring="reviewed"
        if scored.final
        else ""
        if of_session is Scoring.AUTOMATIC
        else "automatic",
        sleep_latency=minutes(result.sleep_latency_s),
        first_microsleep=minutes(result.first_microsleep_latency_s),
        microsleeps=_count(result.microsleep_count),
        microsleeps_before_sleep=_count(result.microsleeps_before_sleep),
        sleep_time=minutes(result.sleep_s),
        scorable=percent(result.scorable_share),
    )


def _lights_out(trial: Trial) -> tuple[str, str]:
    if (time := trial.lights_out_time) is None:
        text, basis = elapsed(trial.window.onset_s), "into recording"
    else:
        text, basis = f"{time:%H:%M:%S}", "device clock"
    return text, "assumed" if trial.lights_out_s is None else basis


def cautions(result: SessionResult) -> list[str]:
    """What a reader must know before trusting the figures."""
    texts = _by_trials((each, text) for each in result.trials for text in _trial_cautions(each))
    return [*texts, *_session_cautions([scored.trial for scored in result.trials])]


def _by_trials(texts: Iterable[tuple[ScoredTrial, str]]) -> list[str]:
    numbers_by_text = defaultdict(list)
    for scored, text in texts:
        numbers_by_text[text].append(str(scored.trial.number))
    return [
        f"{'Trials' if len(numbers) > 1 else 'Trial'} {', '.join(numbers)}: {text}"
        for text, numbers in numbers_by_text.items()
    ]


def _session_cautions(trials: list[Trial]) -> Iterator[str]:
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
    if len(trials) > AASM_RULES.trial_count:
        yield f"There are {len(trials)} trials; the protocol has {AASM_RULES.trial_count}."


def _trial_cautions(scored: ScoredTrial) -> Iterator[str]:
    trial, recording = scored.trial, scored.trial.recording
    if trial.lights_out_s is None:
        yield "Lights-out was not entered, so times count from the start of the recording."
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
        yield from _run_cautions(scored.run)


def _run_cautions(run: Run) -> Iterator[str]:
    if run.channel_roles != run.recording.channel_roles():
        yield "The channel roles have changed since the run that gave these figures."
    for parameter in run.analysis.parameters:
        if (value := run.parameters.get(parameter.name)) not in (None, parameter.default):
            yield f"“{parameter.label}” was {value:g}, not the default {parameter.default:g}."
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
