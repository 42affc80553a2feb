"""A folder of recordings, each with its scoring inside it or in a file beside it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from device_bridge.folders import paired_files, refuse_twin
from device_bridge.scoring_states import states_of
from signal_engine.core.errors import InputError
from signal_engine.core.fingerprints import fingerprint_of
from signal_engine.microsleep.channels import eeg_channels
from signal_engine.microsleep.learning.labels import (
    LabelledRecording,
)


@dataclass
class ScoredFolder:
    """`notes` name each file that was left out and why, and whatever was doubtful in the rest."""

    recordings: list[LabelledRecording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_simulated: bool = False


def read_scored_folder(
    folder: Path, subject_pattern: re.Pattern[str] | None = None
) -> ScoredFolder:
    """A scoring file has its recording's name and at most one more word, in the same folder.

    The subject is what `subject_pattern` finds in a file's path; or else its BIDS subject, its
    subfolder, or its name. Each Bern file is a subject of its own.
    """
    found = ScoredFolder()
    names_by_samples: dict[bytes, str] = {}
    for file in paired_files(folder, found.notes):
        try:
            subject = file.subject(subject_pattern) or file.name.stem
            states, doubts = states_of(file.recording, file.scorings)
            refuse_twin(names_by_samples, eeg_channels(file.recording), file.name)
        except InputError as refusal:
            found.notes.append(f"{file.name} was left out. {refusal}")
            continue
        found.recordings.append(
            LabelledRecording(
                str(file.name), subject, fingerprint_of(file.path), file.recording, states
            )
        )
        found.notes += [f"{file.name}: {each}" for each in doubts]
        found.is_simulated |= file.is_simulated
    return found
