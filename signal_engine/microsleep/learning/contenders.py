"""What a model is set beside: another model, the trivial rule, or another program."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, ignore_progress, part_of
from signal_engine.microsleep.channels import eeg_channels
from signal_engine.microsleep.learning.labels import LabelledRecording
from signal_engine.microsleep.learning.scores import MODEL, RULE, Evaluation, compare
from signal_engine.microsleep.model import networks_of
from signal_engine.microsleep.scorer import score_seconds
from signal_engine.microsleep.trivial_rule import theta_share
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.eeg import check_eeg


@dataclass(frozen=True)
class Contender:
    """It was fitted on the files of `fingerprints`, and on other files of `subjects`."""

    title: str
    probability: Callable[[Recording, Progress], NDArray[np.float32]]
    fingerprints: Collection[str] = ()
    subjects: Collection[str] = ()

    def seen_subjects(self, recordings: Sequence[LabelledRecording]) -> set[str]:
        by_file = {each.subject for each in recordings if each.fingerprint in self.fingerprints}
        return by_file | set(self.subjects)


@dataclass(frozen=True)
class Field:
    """What the contenders made of each recording."""

    probabilities: list[dict[str, NDArray[np.float32]]]
    seen_subjects: dict[str, set[str]]
    notes: list[str]


def model_contender(model: Model, subjects: Collection[str] = ()) -> Contender:
    networks = networks_of(model)
    return Contender(
        f"{model.card.name} {model.card.version}",
        lambda recording, progress: score_seconds(recording, networks, progress).probability,
        networks.fitted_on,
        subjects,
    )


def run_contenders(
    recordings: Sequence[LabelledRecording], contenders: Mapping[str, Contender], progress: Progress
) -> Field:
    """The trivial rule always runs with them."""
    everyone = {**contenders, RULE: Contender("The trivial rule", _by_rule)}
    seen = {name: each.seen_subjects(recordings) for name, each in everyone.items()}
    field = Field([{} for _ in recordings], seen, [])
    for index, (each, own) in enumerate(zip(recordings, field.probabilities, strict=True)):
        steps = np.linspace(index, index + 1, len(everyone) + 1) / len(recordings)
        for step, (name, contender) in enumerate(everyone.items()):
            try:
                own[name] = contender.probability(
                    each.recording, part_of(progress, *steps[step:][:2])
                )
            except InputError as refusal:
                if name != RULE:
                    field.notes.append(f"{contender.title} could not score {each.name}. {refusal}")
    return field


def evaluate(
    recordings: Sequence[LabelledRecording],
    contenders: Mapping[str, Contender],
    progress: Progress = ignore_progress,
) -> Evaluation:
    """Test the contender called `MODEL` as it is, beside the others."""
    field = run_contenders(recordings, contenders, progress)
    if not any(MODEL in each for each in field.probabilities):
        raise InputError(field.notes[0] if field.notes else "There is no recording to test on.")
    evaluation = compare(recordings, field.probabilities, field.seen_subjects, notes=field.notes)
    if not evaluation.pooled.wake_s + evaluation.pooled.sleep_s:
        raise InputError("No labelled second has a signal that can be scored.")
    return evaluation


def _by_rule(recording: Recording, progress: Progress) -> NDArray[np.float32]:
    count = whole_seconds(recording.duration_s)
    return theta_share(
        check_eeg(each, count, progress=lambda _: progress(0)) for each in eeg_channels(recording)
    )
