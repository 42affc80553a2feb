"""Where a session departed from its protocol. Only what was logged or timed can be judged."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from webapp.common.formatting import day, duration
from webapp.mwt.models import LoggedMark, LoggedTrial
from webapp.mwt.results import SessionResult
from webapp.mwt.wording import by_trials

AFTER_WAKING = (timedelta(hours=1.5), timedelta(hours=3))
_SPACING_SLACK_S = 15 * 60
_OVERRUN_SLACK_S = 2 * 60
_LENGTH_SLACK_S = 1


def deviations(result: SessionResult) -> list[str]:
    started = (each for each in result.log.values() if each.lights_out_at)
    found = [*_of_timing(result), *((e.number, t) for e in started for t in _of_log(e, result))]
    return by_trials(sorted(found, key=lambda pair: pair[0]))


def _lights_out_times(result: SessionResult) -> dict[int, datetime]:
    """As the study's wall clock showed them: from the log, or else from the files."""
    zone = ZoneInfo(result.session.owning_study.time_zone)
    ahead = timedelta(seconds=result.day.device_ahead_s)
    timed = (each.trial for each in result.trials if each.trial.lights_out_s is not None)
    times = {trial.number: at - ahead for trial in timed if (at := trial.lights_out_time)}
    for number, logged in result.log.items():
        if logged.lights_out_at:
            times[number] = logged.lights_out_at.astimezone(zone).replace(tzinfo=None)
    return times


def _of_timing(result: SessionResult) -> Iterator[tuple[int, str]]:
    protocol, times = result.protocol, _lights_out_times(result)
    if protocol.is_tied_to_waking and result.day.woke_at and 1 in times:
        awake = _time_of_day_between(datetime.combine(times[1], result.day.woke_at), times[1])
        if not AFTER_WAKING[0] <= awake <= AFTER_WAKING[1]:
            yield 1, f"Began {duration(awake.total_seconds())} after waking, not 1.5 to 3 h."
    for number, at in times.items():
        if protocol.spacing_min and number - 1 in times:
            apart_s = _time_of_day_between(times[number - 1], at).total_seconds()
            if abs(apart_s - (planned_s := protocol.spacing_min * 60)) > _SPACING_SLACK_S:
                apart, planned = duration(apart_s), duration(planned_s)
                yield number, f"Began {apart} after the trial before, not {planned}."


def _time_of_day_between(earlier: datetime, later: datetime) -> timedelta:
    """Whole days are ignored, since a file's date cannot be trusted."""
    return (later - earlier) % timedelta(days=1)


def _of_log(logged: LoggedTrial, result: SessionResult) -> Iterator[str]:
    session = result.session
    zone = ZoneInfo(session.owning_study.time_zone)
    run_on = logged.lights_out_at and logged.lights_out_at.astimezone(zone).date()
    if logged.number == 1 and run_on and run_on != session.date:
        yield f"Run on {day(run_on)}, not on the session's date."
    if unticked := [name for name in LoggedTrial.CHECKLIST if name not in logged.checked]:
        yield f"Not ticked on the checklist: {', '.join(unticked)}."
    skipped = set(LoggedMark.Step) - {mark.step for mark in logged.marks.all()}
    if skipped and not logged.is_calibrated_untimed:
        is_all = len(skipped) == len(LoggedMark.Step)
        yield "No bio-calibration was marked." if is_all else "The bio-calibration was incomplete."
    if logged.length_s:
        yield from _of_ending(logged, logged.length_s, result)


def _of_ending(logged: LoggedTrial, length_s: float, result: SessionResult) -> Iterator[str]:
    protocol = result.protocol
    full_s, rule = protocol.rules.trial_length_s, protocol.termination_rule
    scored = next((e.result for e in result.trials if e.trial.number == logged.number), None)
    if length_s > full_s + _OVERRUN_SLACK_S:
        yield f"Ran for {duration(length_s)}; only the first {duration(full_s)} count."
    if length_s >= full_s - _LENGTH_SLACK_S:
        return
    if logged.ending != LoggedTrial.Ending.SLEEP or not rule:
        yield f"Ended after {duration(length_s)}, before its {duration(full_s)} were up."
    elif scored and scored.sleep_s is not None and rule not in scored.rules_met:
        yield "Ended for sleep, but the scoring does not meet the rule for ending a trial."
