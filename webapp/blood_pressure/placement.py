"""Places for a sensor, compared by the SNR of the pulse."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import mean, median

from django.core.exceptions import ValidationError

from signal_engine.core.recording import Role
from signal_engine.measurement_agreement import BlandAltman, bland_altman
from webapp.audit.trail import write_transaction
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import PulseCheck, SensorPlace
from webapp.blood_pressure.readings import current_runs
from webapp.recordings.models import Recording
from webapp.studies.models import Session, Study


@dataclass(frozen=True)
class Check:
    """Until someone names its place, that is the channel's name."""

    row: PulseCheck
    place: str
    subject_id: int


@dataclass(frozen=True)
class Place:
    """`by_subject` has each subject's mean SNR.

    `against_best` is over those who have both places.
    """

    name: str
    tried_count: int
    without_pulse_count: int
    by_subject: dict[int, float]
    against_best: BlandAltman | None = None

    @property
    def median_db(self) -> float | None:
        return median(self.by_subject.values()) if self.by_subject else None


def checks_in(sessions: Sequence[Session]) -> list[Check]:
    runs = {each.pk: each for each in current_runs(sessions, kinds.PULSE_CHECK).values()}
    places = {
        (x.recording_id, x.channel): x.place
        for x in SensorPlace.objects.filter(recording__session__in=sessions)
    }
    subjects, checks = {each.pk: each.subject_id for each in sessions}, []
    for row in PulseCheck.objects.filter(run__in=runs).order_by("run__recording", "pk"):
        row.run = runs[row.run_id]
        place = places.get((row.run.recording_id, row.channel), row.channel)
        checks.append(Check(row, place, subjects[row.run.recording.session_id]))
    return checks


def study_checks(study: Study) -> list[Check]:
    return checks_in(
        list(
            Session.objects.filter(
                subject__study=study, protocol=kinds.PLACEMENT, is_cancelled=False
            )
        )
    )


def compare_places(checks: Sequence[Check]) -> list[Place]:
    """The best first. A place that has no pulse half the time comes after those that have."""
    by_name = defaultdict(list)
    for check in checks:
        by_name[check.place.casefold()].append(check)
    places = sorted(
        map(_place, by_name.values()),
        key=lambda x: (
            2 * x.without_pulse_count >= x.tried_count,
            x.median_db is None,
            -(x.median_db or 0),
        ),
    )
    return [*places[:1], *(_beside(each, places[0]) for each in places[1:])]


def _place(checks: Sequence[Check]) -> Place:
    by_subject = defaultdict(list)
    for check in checks:
        if check.row.snr_db is not None:
            by_subject[check.subject_id].append(check.row.snr_db)
    without = sum(each.row.snr_db is None for each in checks)
    return Place(
        checks[0].place, len(checks), without, {key: mean(x) for key, x in by_subject.items()}
    )


def _beside(place: Place, best: Place) -> Place:
    both = sorted(place.by_subject.keys() & best.by_subject.keys())
    return replace(
        place,
        against_best=bland_altman([place.by_subject[x] - best.by_subject[x] for x in both], both),
    )


def ppg_names(recording: Recording) -> list[str]:
    return [each.name for each in recording.channels.all() if each.role == Role.PPG]


@write_transaction()
def places_name(recording: Recording, places: Mapping[str, str]) -> None:
    """`places` is by the name of the channel."""
    for channel, place in places.items():
        if channel not in ppg_names(recording):
            raise ValidationError(f"The recording has no PPG called “{channel}”.")
        row = recording.sensor_places.filter(channel=channel).first()
        (row or SensorPlace(recording=recording, channel=channel)).store(
            place=" ".join(place.split())
        )
