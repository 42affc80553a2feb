"""The probability of sleep, microsleeps, and the cue to end an MWT trial."""

from collections.abc import Iterator
from math import floor, isnan
from typing import Any

from django.utils import timezone

from device_bridge.formats.wire.recent import Recent
from signal_engine.clinical.mwt import SleepRule
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from signal_engine.live.sleep import SHORTEST_ALERTED_S, RunningScorer, scored_channels
from webapp.devices.models import Stream
from webapp.live.alerts import Finding
from webapp.live.models import LiveAlert
from webapp.live.watchers.base import Watcher
from webapp.mwt.models import LoggedTrial, MwtProtocol
from webapp.mwt.selectors import logged_trials

_LOG_READ_EVERY_TICKS = 3
_MET = {
    SleepRule.SUSTAINED: "three epochs of sleep in a row",
    SleepRule.FIRST_EPOCH: "an epoch with more than 15 s of sleep",
    SleepRule.ANY_SLEEP: "a microsleep or sleep",
}


class SleepWatcher(Watcher):
    name = "sleep"

    def __init__(self, stream: Stream, recent: Recent, shown: Any) -> None:
        super().__init__(stream, recent, None)
        if recent.description.is_compressed or not scored_channels(recent.read(Span(0, 1))):
            raise InputError("Sleep is not scored: no channel is unbroken EEG at 50 Hz or more.")
        self._scorer = RunningScorer(recent.read)
        self._ticks = 0
        self._trial: LoggedTrial | None = None
        self._judged_until_s = 0.0

    def advance(self, until_s: int, changed_from_s: float) -> Iterator[Finding]:
        scorer, before_s = self._scorer, self._scorer.until_s
        if (until_s := min(until_s, floor(self.recent.signal_until_s + 1e-6))) <= before_s:
            return
        scorer.advance(until_s, changed_from_s)
        percents = [None if isnan(x) else round(100 * x) for x in scorer.probability.tolist()]
        self.shown = {"first_s": scorer.first_s, "percents": percents}
        for each in scorer.new_episodes(before_s):
            end_s = max(each.onset_s + SHORTEST_ALERTED_S, before_s + 1)
            words = "A microsleep, or sleep, has begun."
            yield Finding(LiveAlert.Kind.MICROSLEEP, str(each.onset_s), words, each.onset_s, end_s)
        yield from self._cue_for_sleep()

    def tick(self) -> Iterator[Finding]:
        if not self._ticks % _LOG_READ_EVERY_TICKS:
            running = logged_trials(self.session).filter(lights_on_at=None)
            trial = running.exclude(lights_out_at=None).first()
            if trial and trial != self._trial:
                self._protocol, self._judged_until_s = MwtProtocol.of_session(self.session), 0
            self._trial = trial
        self._ticks += 1
        if self._trial and self._trial.lights_out_at:
            length_s = self._protocol.rules.trial_length_s
            if (timezone.now() - self._trial.lights_out_at).total_seconds() >= length_s:
                end_s = self.stream.device_s_at(self._trial.lights_out_at) + length_s
                words = f"{self._protocol.trial_length_min} min are up. Turn the lights on."
                yield self._cue("time", words, end_s)

    def _cue_for_sleep(self) -> Iterator[Finding]:
        if not (self._trial and self._trial.lights_out_at and self._protocol.termination_rule):
            return
        rule, rules = SleepRule(self._protocol.termination_rule), self._protocol.rules
        lights_out_s = self.stream.device_s_at(self._trial.lights_out_at)
        since_s = self._scorer.until_s - floor(lights_out_s)
        end_s = self._scorer.until_s - (
            0 if rule is SleepRule.ANY_SLEEP else since_s % rules.epoch_s
        )
        if end_s > self._judged_until_s and since_s <= rules.trial_length_s:
            self._judged_until_s = end_s
            if self._scorer.meets(rule, rules, floor(lights_out_s), end_s):
                words = f"The scorer finds {_MET[rule]}. Check the traces, and end it if you agree."
                yield self._cue("sleep", words, end_s)

    def _cue(self, cause: str, words: str, end_s: float) -> Finding:
        number, key = (self._trial.number, self._trial.pk) if self._trial else (0, 0)
        return Finding(
            LiveAlert.Kind.TERMINATION, f"{key}-{cause}", f"Trial {number}: {words}", end_s, end_s
        )
