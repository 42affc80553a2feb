"""What a reader must know before trusting a session's figures."""

from collections.abc import Iterator
from itertools import pairwise

from signal_engine.clinical.mwt import AASM_RULES, Outcome, TrialResult
from webapp.analysis.models import Run
from webapp.common.formatting import day, duration
from webapp.mwt.following import offset_in
from webapp.mwt.models import MwtProtocol
from webapp.mwt.results import ScoredTrial, SessionResult
from webapp.mwt.services import noted_lights_out_s
from webapp.mwt.wording import by_trials
from webapp.recordings.selectors import same_file_elsewhere

_CLOCK_SLACK_S = 5
# A note further off than this belongs to another trial in the file.
_NEAR_S = 30 * 60
_UNPLACED = (
    "Logged at the bedside, but its lights-out is in no confirmed recording, or it overlaps "
    "another trial. Check the log and the device's clock, upload its file, or enter its times."
)
_REMOVED = "Logged at the bedside, but removed from the results."


def cautions(result: SessionResult) -> list[str]:
    texts = by_trials(
        (each.trial.number, text)
        for each in result.trials
        for text in _trial_cautions(each, result)
    )
    return [*texts, *_session_cautions(result)]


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
    automatic = [(x.trial.number, x.run.model) for x in result.trials if x.run and not x.final]
    if len({model for _, model in automatic}) > 1:
        by_model = by_trials((number, f"{model}.") for number, model in automatic)
        yield f"Different models scored the trials, so they may not compare. {' '.join(by_model)}"
    if len(trials) > planned:
        yield f"There are {len(trials)} trials; the protocol has {planned}."
    placed = {trial.number for trial in trials if trial.lights_out_s is not None}
    if result.session.recordings.exclude(confirmed_at=None).exists():
        unplaced = (e for e in result.log.values() if e.lights_on_at and e.number not in placed)
        yield from by_trials((e.number, _REMOVED if e.is_left_out else _UNPLACED) for e in unplaced)


def _trial_cautions(scored: ScoredTrial, session: SessionResult) -> Iterator[str]:
    protocol = session.protocol
    trial, recording = scored.trial, scored.trial.recording
    if trial.lights_out_s is None:
        yield "Lights-out was not entered, so times count from the start of the recording."
    yield from _log_cautions(scored, session)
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


def _log_cautions(scored: ScoredTrial, session: SessionResult) -> Iterator[str]:
    trial, recording = scored.trial, scored.trial.recording
    logged = trial.logged or session.log.get(trial.number)
    if trial.follows_log:
        noted_s = None if scored.is_blinded else noted_lights_out_s(recording)
        apart_s = 0 if noted_s is None else abs(noted_s - trial.window.onset_s)
        if _CLOCK_SLACK_S < apart_s < _NEAR_S:
            apart = duration(apart_s)
            yield f"The file notes lights-out {apart} from the bedside log's. Check its clock."
    elif logged and logged.void_reason:
        yield "It is struck from the bedside log, but its times were entered by hand, so it counts."
    elif logged and logged.lights_out_at and recording.start and trial.lights_out_s is not None:
        logged_s = offset_in(recording, logged.lights_out_at, session.day)
        if logged_s is None or abs(logged_s - trial.lights_out_s) > 1:
            yield "Its times were entered by hand, and its lights-out is not the bedside log's."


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
