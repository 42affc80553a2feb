"""The default sleep scorer, a second at a time."""

from dataclasses import replace
from typing import Any

import numpy as np

from signal_engine.clinical.mwt import MwtRules, SleepRule, score_trial
from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.core.results import Event
from signal_engine.live import Reader
from signal_engine.microsleep.channels import EEG_ROLES
from signal_engine.microsleep.evidence import weigh_evidence
from signal_engine.microsleep.features.body import COLUMN_NAMES, Body, measure_body
from signal_engine.microsleep.log_odds import channel_log_odds, pool_channels
from signal_engine.microsleep.model import networks_of
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.preprocessing import frames_by_second, runs_of
from signal_engine.quality import eeg
from signal_engine.quality.frames import is_fast_enough
from signal_engine.quality.sensors import Sensors, read_sensors

MEMORY_S = 600
MOST_CHANNELS = 4
# With less, the scorer has no range of the person's own to hold a second against.
WARM_UP_S = 30
THRESHOLD = 0.5
SHORTEST_ALERTED_S = 3

# The features are taken on grids that this is a multiple of, so forgetting does not shift them.
_FORGET_S = 30
_SAME_EPISODE_WITHIN_S = 3
_REMEASURED_S, _MARGIN_S, _BODY_MARGIN_S = 2, 2, 30


def scored_channels(recording: Recording) -> list[Channel]:
    return [x for x in recording.channels_of(*EEG_ROLES) if is_fast_enough(x)][:MOST_CHANNELS]


class RunningScorer:
    """`probability` has a value for each second from `first_s`, revised as later ones come.

    Each frame is measured once, and only the cheap judging in context is done again.
    """

    def __init__(self, read: Reader) -> None:
        self._read, layout = read, read(Span(0, 1))
        self.first_s = self.until_s = 0
        self._asleep_until_s = -1e9
        self.probability = np.empty(0, np.float32)
        self._frames = [eeg.unmeasured(0) for _ in scored_channels(layout)]
        self._has_body = bool(layout.channels_of(Role.EOG, Role.EMG))
        # Whether each channel's impedance is high, whether the head moves, and the body's columns.
        self._side = np.zeros((0, len(self._frames) + 1 + len(COLUMN_NAMES)), np.float32)

    def advance(self, until_s: int, changed_from_s: float) -> None:
        """Samples from `changed_from_s` on are new, though some of their seconds may be old."""
        self._make_room(changed_from_s if not self.until_s else self.first_s, until_s)
        from_s = max(self.first_s, int(min(changed_from_s, self._measured_s)) - _REMEASURED_S)
        channels = self._measure(from_s)
        count = len(channels)
        high = {x.label: self._side[:, at] > 0 for at, x in enumerate(channels)}
        sensors, networks = Sensors(high, self._side[:, count] > 0), networks_of(None)
        copies = (eeg.MeasuredFrames(*(x.copy() for x in each)) for each in self._frames)  # type: ignore[arg-type]
        spectra = [eeg.judge_frames(*each, sensors) for each in zip(copies, channels, strict=True)]
        pooled = pool_channels([channel_log_odds(each, networks) for each in spectra])
        evidence = weigh_evidence(pooled, Body(self._side[:, count + 1 :], ()))
        if np.isfinite(evidence).sum() < WARM_UP_S:
            evidence[:] = np.nan
        self.probability = sleep_probability(evidence)

    def episodes(self) -> list[Span]:
        runs = runs_of(self.probability >= THRESHOLD)
        return [Span(self.first_s + each.start, each.stop - each.start) for each in runs]

    def new_episodes(self, since_s: float) -> list[Span]:
        """Those that have become long enough for an alert, each given once."""
        new = []
        for each in self.episodes():
            if each.end_s > since_s and each.duration_s >= SHORTEST_ALERTED_S:
                if each.onset_s > self._asleep_until_s + _SAME_EPISODE_WITHIN_S:
                    new.append(each)
                self._asleep_until_s = each.end_s
        return new

    def meets(self, rule: SleepRule, rules: MwtRules, lights_out_s: float, end_s: float) -> bool:
        """Whether the rule is met in what is remembered of a trial, up to `end_s`."""
        forgotten = max(0, -((lights_out_s - self.first_s) // rules.epoch_s))
        from_s = lights_out_s + forgotten * rules.epoch_s
        if from_s >= end_s:
            return False
        events = [Event(x.onset_s - from_s, x.duration_s, "sleep") for x in self.episodes()]
        return (
            rule in score_trial(events, lights_out_s=0, end_s=end_s - from_s, rules=rules).rules_met
        )

    def _make_room(self, first_s: float, until_s: int) -> None:
        first_s = int(min(first_s, until_s - 1))
        first_s += max(0, until_s - MEMORY_S - first_s) // _FORGET_S * _FORGET_S
        dropped, count = max(0, first_s - self.first_s), until_s - first_s

        def moved(old: Any, new: Any) -> Any:
            new[: len(old[dropped:])] = old[dropped:]
            return new

        self._frames = [
            eeg.MeasuredFrames(*map(moved, x, eeg.unmeasured(count))) for x in self._frames
        ]
        self._side = moved(self._side, np.zeros((count, self._side.shape[1]), np.float32))
        self._measured_s, self.first_s, self.until_s = self.until_s, first_s, until_s

    def _measure(self, from_s: int) -> list[Channel]:
        lead_s = min(_BODY_MARGIN_S if self._has_body else _MARGIN_S, from_s)
        count = self.until_s - from_s + lead_s
        stretch, rows = self._read(Span(from_s - lead_s, count)), slice(from_s - self.first_s, None)
        channels, sensors = scored_channels(stretch), read_sensors(stretch, count)
        for at, (channel, kept) in enumerate(zip(channels, self._frames, strict=True)):
            measured = eeg.unmeasured(count)
            for frames in frames_by_second(channel):
                eeg.measure_frames(measured, frames)
            for name in kept._fields:
                getattr(kept, name)[rows] = getattr(measured, name)[lead_s:]
            is_high = sensors.high_impedance.get(channel.label, False)
            self._side[rows, at] = np.broadcast_to(is_high, count)[lead_s:]
        self._side[rows, len(channels)] = np.broadcast_to(sensors.is_moving, count)[lead_s:]
        if self._has_body and count >= _BODY_MARGIN_S:
            # Skin conductance is left out: it is slow to take apart, and counts for little.
            own = replace(stretch, channels=tuple(stretch.channels_of(Role.EOG, Role.EMG)))
            body = measure_body(own, count, sensors)
            self._side[rows, len(channels) + 1 :] = body.columns[lead_s:]
        return channels
