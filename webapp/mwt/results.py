"""A session's figures. The page, the API and the PDF all read them from here."""

from collections.abc import Iterator
from dataclasses import dataclass

from signal_engine.clinical.mwt import TrialResult, mean_sleep_latency_s, score_trial
from signal_engine.core.results import Event
from webapp.analysis.models import Run
from webapp.analysis.services import current_run, runs_newest_first
from webapp.mwt.models import Trial
from webapp.mwt.services import SCORER, counted_trials
from webapp.recordings.models import Recording
from webapp.studies.models import Session


@dataclass(frozen=True)
class ScoredTrial:
    """`run` gave the figures. `newest_run` differs from it while a later one is not done."""

    trial: Trial
    newest_run: Run | None
    run: Run | None = None
    events: tuple[Event, ...] = ()
    result: TrialResult | None = None

    @property
    def unfinished_run(self) -> Run | None:
        return None if self.newest_run == self.run else self.newest_run


@dataclass(frozen=True)
class SessionResult:
    session: Session
    trials: list[ScoredTrial]

    @property
    def results(self) -> list[TrialResult]:
        return [each.result for each in self.trials if each.result]

    @property
    def mean_sleep_latency_s(self) -> float | None:
        return mean_sleep_latency_s(self.results)

    @property
    def trials_in_mean(self) -> int:
        return sum(result.sleep_latency_s is not None for result in self.results)

    @property
    def microsleep_count(self) -> int | None:
        return _total([result.microsleep_count for result in self.results])

    @property
    def microsleeps_before_sleep(self) -> int | None:
        return _total([result.microsleeps_before_sleep for result in self.results])

    @property
    def scorable_share(self) -> float | None:
        total_s = sum(result.window.duration_s for result in self.results)
        scorable_s = sum(each.window.duration_s * each.scorable_share for each in self.results)
        return scorable_s / total_s if total_s else None

    @property
    def runs_by_model(self) -> list[Run]:
        """One run for each model that contributed."""
        return list({each.run.model_id: each.run for each in self.trials if each.run}.values())


def _total(counts: list[int | None]) -> int | None:
    known = [count for count in counts if count is not None]
    return sum(known) if known else None


def session_result(session: Session) -> SessionResult:
    trials = counted_trials(session).select_related("recording")
    return SessionResult(session, [scored_trial(trial) for trial in trials])


def scored_trial(trial: Trial) -> ScoredTrial:
    newest_run = runs_newest_first(trial.recording, SCORER).first()
    if (run := current_run(trial.recording, SCORER)) is None:
        return ScoredTrial(trial, newest_run)
    window = trial.window
    stored = (event.to_engine() for event in run.events().filter(onset_s__lt=window.end_s))
    events = tuple(event for event in stored if event.overlap_s(window))
    result = score_trial(events, lights_out_s=window.onset_s, end_s=window.end_s)
    return ScoredTrial(trial, newest_run, run, events, result)


def recording_marks(recording: Recording) -> Iterator[tuple[float, str]]:
    for trial in recording.mwt_trials.filter(is_set_aside=False):
        if trial.lights_out_s is not None:
            yield trial.lights_out_s, f"Lights-out, trial {trial.number}"
        if trial.lights_on_s is not None:
            yield trial.lights_on_s, f"Lights-on, trial {trial.number}"
