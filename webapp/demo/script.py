"""Who is in the simulated study, and what happens in each of their trials."""

from dataclasses import dataclass, replace

import numpy as np

from device_bridge.simulators.mwt import TrialScript
from signal_engine.core.recording import Span
from webapp.demo.reviews import DemoReview

LIGHTS_OUT_S = 60
_TRIAL_S = 40 * 60
# A technologist ends a trial once sleep has lasted a few epochs.
_SLEEP_BEFORE_LIGHTS_ON_S = 150


@dataclass(frozen=True)
class DemoTrial:
    """`sleep_at_min` counts from lights-out; None stays awake."""

    sleep_at_min: float | None
    microsleeps: int = 0
    electrode_off_min: tuple[float, float] | None = None
    is_confirmed: bool = True
    late_min: int = 0
    review: DemoReview | None = None

    def script(self, seed: int) -> TrialScript:
        random = np.random.default_rng(seed)
        awake_s = _TRIAL_S if self.sleep_at_min is None else round(self.sleep_at_min * 60)
        # Microsleeps come in the later part of the time awake, in slots that keep them apart.
        slots_s = np.arange(awake_s // 3, awake_s - 40, 45)
        onsets_s = random.choice(slots_s, min(self.microsleeps, len(slots_s)), replace=False)
        asleep = [Span(LIGHTS_OUT_S + int(at), int(random.integers(6, 13))) for at in onsets_s]
        end_s = LIGHTS_OUT_S + awake_s
        if self.sleep_at_min is not None:
            asleep.append(Span(end_s, _SLEEP_BEFORE_LIGHTS_ON_S))
            end_s += _SLEEP_BEFORE_LIGHTS_ON_S
        off = []
        if self.electrode_off_min:
            first, last = self.electrode_off_min
            off.append(Span(LIGHTS_OUT_S + first * 60, (last - first) * 60))
        return TrialScript(end_s, asleep, off, float(random.uniform(9.3, 10.7)), LIGHTS_OUT_S)


@dataclass(frozen=True)
class DemoSession:
    subject: str
    sex: str
    visit: str
    days_ago: int
    trials: tuple[DemoTrial, ...] = ()
    epworth_total: int | None = None


_CORRECTED = DemoReview("correct", ("scorer",))
_VERIFIED = DemoReview("verify", ("scorer2",), verifier="scorer")
_BLINDED = DemoReview("independent", ("scorer", "scorer2"), None, "clinician", hides_machine=True)
_ADJUDICATED = replace(_BLINDED, done_by=("scorer", "scorer2", "clinician"))
_SCORED_ALONE = DemoReview("independent", ("scorer2",), hides_machine=True, done_by=("scorer2",))

SESSIONS = (
    DemoSession(
        "SIM-001",
        "female",
        "Baseline",
        days_ago=9,
        epworth_total=11,
        trials=(
            DemoTrial(26.5, microsleeps=6, review=_CORRECTED),
            DemoTrial(None, microsleeps=4, electrode_off_min=(12, 13.5)),
            DemoTrial(14, microsleeps=7, review=replace(_BLINDED, done_by=("scorer", "scorer2"))),
            DemoTrial(31, microsleeps=9, late_min=25),
        ),
    ),
    DemoSession(
        "SIM-002",
        "male",
        "Baseline",
        days_ago=6,
        epworth_total=17,
        trials=(
            DemoTrial(6, 3, review=_ADJUDICATED),
            DemoTrial(4.5, 2, review=replace(_CORRECTED, done_by=("scorer",))),
            DemoTrial(3, 1, review=replace(_VERIFIED, done_by=("scorer2", "scorer"))),
            DemoTrial(9.5, 4, review=_ADJUDICATED),
        ),
    ),
    DemoSession(
        "SIM-003",
        "female",
        "Baseline",
        days_ago=1,
        trials=(
            DemoTrial(None, review=_BLINDED),
            DemoTrial(None, electrode_off_min=(8, 40), review=DemoReview("correct", ("admin",))),
            DemoTrial(18, microsleeps=3, is_confirmed=False),
        ),
    ),
    DemoSession("SIM-004", "male", "Baseline", days_ago=0),
    DemoSession("SIM-001", "female", "Week 4", days_ago=-19),
    DemoSession(
        "SIM-002",
        "male",
        "Screening",
        days_ago=34,
        epworth_total=19,
        trials=(DemoTrial(2.5, 1), DemoTrial(4, 2), DemoTrial(2), DemoTrial(3.5, 1)),
    ),
    # With SIM-002, these have the final scorings that the study's own model is trained on.
    *(
        DemoSession(
            subject,
            sex,
            "Baseline",
            days_ago,
            tuple(DemoTrial(each, 3, review=_SCORED_ALONE) for each in latencies_min),
            epworth_total=15,
        )
        for subject, sex, days_ago, latencies_min in (
            ("SIM-005", "female", 13, (5, 3.5, 4, 6.5)),
            ("SIM-006", "male", 16, (4.5, 7, 3, 5.5)),
        )
    ),
)
