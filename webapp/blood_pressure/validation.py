"""A device against the reference cuff, over a study's validation sessions."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from signal_engine.clinical.pressure_validation import (
    Accuracy,
    Verdict,
    iso_shortfalls,
    iso_verdict,
)
from signal_engine.core.recording import Span
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import CalibrationPair, Deflation
from webapp.blood_pressure.pairing import Pair
from webapp.blood_pressure.readings import Source, State
from webapp.blood_pressure.results import SessionResult
from webapp.studies.models import DataUse, Study

CALIBRATION_PAIR = "Used in a calibration"
CALIBRATION_SUBJECT = "The device's calibration was fitted on this subject"
MOVED = "Its points were moved by hand"
COPY = "The same file is in another session"


class Exclusions:
    """What any calibration has seen, withdrawn or not.

    A rerun or a second upload does not hide it.
    """

    def __init__(self, study: Study) -> None:
        self._cuffs: set[int] = set()
        self._spans: dict[str, list[Span]] = defaultdict(list)
        self._subjects: set[tuple[int, int]] = set()
        rows = CalibrationPair.objects.filter(calibration__study=study).values_list(
            "calibration", "subject", "cuff_readings", "deflation__run__input_sha256",
            "deflation__onset_s", "deflation__duration_s", "deflation__run__time_scale",
        )  # fmt: skip
        for calibration, subject, cuffs, sha256, onset_s, duration_s, scale in rows:
            self._cuffs.update(cuffs)
            self._spans[sha256].append(Span(onset_s / scale, duration_s / scale))
            self._subjects.add((calibration, subject))

    def reason(self, pair: Pair) -> str:
        """Why it does not count towards validation; blank if it does."""
        if any(each.row.pk in self._cuffs for each in pair.cuffs):
            return CALIBRATION_PAIR
        if row := pair.device.deflation:
            span = Span(row.onset_s / row.run.time_scale, row.duration_s / row.run.time_scale)
            if any(span.overlap_s(each) for each in self._spans[row.run.input_sha256]):
                return CALIBRATION_PAIR
        applied = pair.device.calibration
        if (
            applied
            and not applied.subject_id
            and (applied.pk, pair.session.subject_id) in self._subjects
        ):
            return CALIBRATION_SUBJECT
        return MOVED if pair.device.state is State.MOVED else ""


def _origin(pair: Pair) -> object:
    """The same for two copies of a recording, or of a table's rows."""
    row = pair.device.row
    if isinstance(row, Deflation):
        return row.run.input_sha256, round(row.onset_s)
    return (row.taken_at, pair.device.values, pair.reference) if row.source_id else pair.device.key


@dataclass(frozen=True, eq=False)
class Validation:
    """Of the device with one code, or of those without a code."""

    device: str
    pairs: list[Pair]
    left_out: list[tuple[Pair, str]]
    unpaired: Counter[str]
    results: list[SessionResult]

    @classmethod
    def by_device(cls, study: Study) -> list[Self]:
        exclusions, seen = Exclusions(study), set()
        found: dict[str, Self] = {}
        for result in SessionResult.in_study(
            study, protocol=kinds.VALIDATION, subject__data_use=DataUse.USED
        ):
            own = found.setdefault(
                result.plan.device.lower(), cls(result.plan.device, [], [], Counter(), [])
            )
            own.results.append(result)
            for pair in result.pairs:
                key = _origin(pair)
                if reason := exclusions.reason(pair) or (COPY if key in seen else ""):
                    own.left_out.append((pair, reason))
                else:
                    own.pairs.append(pair)
                seen.add(key)
            paired = {each.device for each in result.pairs}
            own.unpaired.update(
                "without a reference"
                if each.counts
                else "failed"
                if each.state is State.FAILED
                else str(each.state)
                for each in result.readings
                if each.source is not Source.CUFF and each not in paired
            )
        return sorted(found.values(), key=lambda each: (-len(each.pairs), each.device))

    @cached_property
    def accuracies(self) -> dict[str, Accuracy]:
        subjects = [each.session.subject_id for each in self.pairs]
        return {
            name: Accuracy.of(
                [x.device.values[at] for x in self.pairs],
                [x.reference[at] for x in self.pairs],
                subjects,
            )
            for at, name in enumerate(("systolic", "diastolic") if self.pairs else ())
        }

    @property
    def sex_by_subject(self) -> dict[int, str]:
        return {each.session.subject_id: each.session.subject.sex for each in self.pairs}

    @property
    def subject_count(self) -> int:
        return len(self.sex_by_subject)

    @property
    def pair_count(self) -> int:
        return len(self.pairs)

    @property
    def shortfalls(self) -> list[str]:
        """So that a few subjects cannot make up the number of pairs, each adds eight at most."""
        counts = Counter(each.session.subject_id for each in self.pairs)
        return iso_shortfalls(
            list(self.sex_by_subject.values()), sum(min(x, 8) for x in counts.values())
        )

    @property
    def verdict(self) -> Verdict:
        return iso_verdict(list(self.accuracies.values()), self.shortfalls)
