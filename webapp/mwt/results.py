"""A session's figures. The page, the API and the PDF all read them from here."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean

from signal_engine.clinical.mwt import TrialResult, mean_sleep_latency_s, score_trial
from signal_engine.core.results import Event
from webapp.accounts.models import User
from webapp.analysis.model_registry import SLEEP_SCORER
from webapp.analysis.models import Run
from webapp.analysis.services import current_run, runs_newest_first
from webapp.mwt.following import offset_in
from webapp.mwt.models import LoggedMark, LoggedTrial, MwtDay, MwtProtocol, Trial
from webapp.mwt.selectors import counted_trials, logged_trials
from webapp.recordings.models import Recording
from webapp.review.models import Review
from webapp.review.results import FinalScoring, final_scoring, newest_review
from webapp.studies.access import is_blinded_to_file, unhidden
from webapp.studies.models import Session


class Scoring(StrEnum):
    AUTOMATIC = "automatic"
    PARTLY_REVIEWED = "partly_reviewed"
    REVIEWED = "reviewed"


@dataclass(frozen=True)
class ScoredTrial:
    """The figures are from `final` if there is one, else from `run`, the newest that is done.

    With `final`, `run` is the one that its review started from.

    If `is_blinded`, there are none: this reader is scoring the recording and may not see them.
    """

    trial: Trial
    review: Review | None = None
    is_blinded: bool = False
    newest_run: Run | None = None
    run: Run | None = None
    final: FinalScoring | None = None
    events: tuple[Event, ...] = ()
    result: TrialResult | None = None

    @property
    def unfinished_run(self) -> Run | None:
        return None if self.newest_run == self.run else self.newest_run


@dataclass(frozen=True)
class SessionResult:
    session: Session
    trials: list[ScoredTrial]
    protocol: MwtProtocol
    day: MwtDay
    log: dict[int, LoggedTrial]

    @property
    def results(self) -> list[TrialResult]:
        return [each.result for each in self.trials if each.result]

    @property
    def reviewed(self) -> list[ScoredTrial]:
        return [each for each in self.trials if each.final]

    @property
    def scoring(self) -> Scoring:
        if not self.reviewed:
            return Scoring.AUTOMATIC
        is_all = len(self.reviewed) == len(self.results)
        return Scoring.REVIEWED if is_all else Scoring.PARTLY_REVIEWED

    @property
    def has_unassigned(self) -> bool:
        return any(each.review is None for each in self.trials)

    @property
    def is_blinded(self) -> bool:
        return any(each.is_blinded for each in self.trials)

    @property
    def mean_sleep_latency_s(self) -> float | None:
        return mean_sleep_latency_s(self.results)

    @property
    def trials_in_mean(self) -> int:
        return sum(result.sleep_latency_s is not None for result in self.results)

    @property
    def mean_sustained_sleep_latency_s(self) -> float | None:
        """Of the same trials, or none: those that lack one slept, so the rest would look alert."""
        counted = [each for each in self.results if each.sleep_latency_s is not None]
        known = [at_s for each in counted if (at_s := each.sustained_sleep_latency_s) is not None]
        return fmean(known) if known and len(known) == len(counted) else None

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
        """One run for each model that is shown."""
        return list({each.run.model_id: each.run for each in self.trials if each.run}.values())


def _total(counts: list[int | None]) -> int | None:
    known = [count for count in counts if count is not None]
    return sum(known) if known else None


def session_result(session: Session, reader: User) -> SessionResult:
    trials = counted_trials(session).select_related("recording")
    return SessionResult(
        session,
        [scored_trial(trial, reader) for trial in trials],
        MwtProtocol.of_session(session),
        MwtDay.of_session(session),
        {each.number: each for each in logged_trials(session).prefetch_related("marks")},
    )


def scored_trial(trial: Trial, reader: User) -> ScoredTrial:
    recording, window = trial.recording, trial.window
    review, final = newest_review(recording), final_scoring(recording)
    newest_run = unhidden(reader, runs_newest_first(recording, SLEEP_SCORER)).first()
    if is_blinded_to_file(reader, recording.sha256) and (final or not newest_run):
        return ScoredTrial(trial, review, is_blinded=True)
    run = current_run(recording, SLEEP_SCORER)
    if final:
        found = final.events()
        if final.review.run:  # a later run had no part in the review
            run = newest_run = final.review.run
    elif run:
        found = [event.to_engine() for event in run.events().filter(onset_s__lt=window.end_s)]
    else:
        return ScoredTrial(trial, review, newest_run=newest_run)
    events = tuple(event for event in found if event.overlap_s(window))
    result = score_trial(
        events, lights_out_s=window.onset_s, end_s=window.end_s, rules=trial.protocol.rules
    )
    return ScoredTrial(trial, review, False, newest_run, run, final, events, result)


def first_lights_out_s(recording: Recording) -> float:
    trials = recording.mwt_trials.filter(is_set_aside=False)
    return min((trial.window.onset_s for trial in trials), default=0.0)


def recording_marks(recording: Recording) -> Iterator[tuple[float, str]]:
    for trial in recording.mwt_trials.filter(is_set_aside=False):
        if trial.lights_out_s is not None:
            yield trial.lights_out_s, f"Lights-out, trial {trial.number}"
        if trial.lights_on_s is not None:
            yield trial.lights_on_s, f"Lights-on, trial {trial.number}"
    day = MwtDay.of_session(recording.session)
    for mark in LoggedMark.objects.filter(trial__in=logged_trials(recording.session)):
        if (at_s := offset_in(recording, mark.at, day)) is not None:
            yield at_s, mark.words
