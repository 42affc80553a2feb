"""The public EOG sets, with the people on whom the method was developed kept apart."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from signal_engine.core.recording import Annotation, Channel, Recording, Role
from signal_engine.public_data import credits
from signal_engine.public_data.files import read_edf, read_marks

DEVELOPED_ON = (
    credits.EYE_CLIPS,
    credits.EYE_SEQUENCES,
    credits.EYE_CUES,
    credits.SPONTANEOUS_BLINKS,
)
UNSEEN = (credits.BLINKS, credits.EAR_SACCADES, credits.EAR_WINKS)

_LEAST_SACCADE_DEG = 10


@dataclass(frozen=True, eq=False)
class MarkedEog:
    """Events within `others` are not judged. With `cues`, those calibrate it."""

    recording: Recording
    marks: Sequence[Annotation]
    right_sign: int = 1
    others: Sequence[Annotation] = ()
    cues: Sequence[Annotation] = ()
    glance_s: float | None = None


def holds_eye_sets(folder: Path) -> bool:
    return all((folder / each).is_dir() for each in (*DEVELOPED_ON, *UNSEEN))


def eye_sets(folder: Path) -> Iterator[tuple[str, list[MarkedEog]]]:
    clips, sequences = folder / credits.EYE_CLIPS, folder / credits.EYE_SEQUENCES
    with (sequences / "recordings.tsv").open(encoding="utf-8") as table:
        signs = {
            x["file"]: 1 if x["polarity"] == "left_down_first" else -1
            for x in csv.DictReader(table, delimiter="\t")
        }
    headband = folder / credits.BLINKS / "blinks.npz"
    plain, calibrated = _cued(folder / credits.EYE_CUES / "S1.edf")
    unseen = {
        sequences.name: [_marked(x, signs[x.name]) for x in sorted(sequences.glob("S[!1]_*.edf"))],
        f"{credits.BLINKS}, short blinks": list(_headband(headband, "short_blink")),
        f"{credits.BLINKS}, long closures": list(_headband(headband, "long_blink")),
        credits.EAR_SACCADES: [_in_ear(folder / credits.EAR_SACCADES / "S1.edf")],
        credits.EAR_WINKS: list(
            map(_ear_winks, sorted((folder / credits.EAR_WINKS).glob("*.edf")))
        ),
    }
    developed_on = {
        clips.name: [_marked(x, -1) for x in sorted(clips.glob("*.edf"))],
        sequences.name: [_marked(x, signs[x.name]) for x in sorted(sequences.glob("S1_*.edf"))],
        credits.SPONTANEOUS_BLINKS: [_marked(folder / credits.SPONTANEOUS_BLINKS / "S1.edf")],
        credits.EYE_CUES: [plain],
        f"{credits.EYE_CUES}, calibrated": [calibrated],
    }
    yield from ((f"{name}, unseen", cases) for name, cases in unseen.items())
    yield from ((f"{name}, developed on", cases) for name, cases in developed_on.items())


def _marked(path: Path, right_sign: int = 1, label: str = "EOG") -> MarkedEog:
    own = (each for each in read_edf(path).channels if each.label == label)
    return MarkedEog(Recording(tuple(own)), read_marks(path), right_sign)


def _cued(path: Path) -> tuple[MarkedEog, MarkedEog]:
    """The first three cues of each ten calibrate it. Frowns are no eye event."""
    whole = _marked(path, -1)
    marks = [
        replace(x, label=x.label.removeprefix("triple_")) for x in whole.marks if x.label != "frown"
    ]
    cues = [each for at, each in enumerate(marks) if at % 10 < 3]
    rest = [each for each in marks if each not in cues]
    return replace(whole, marks=marks), replace(whole, marks=rest, others=cues, cues=cues)


def _headband(path: Path, label: str) -> Iterator[MarkedEog]:
    """The channel behind the left ear, which does not clip, without the person developed on."""
    with np.load(path) as stored:
        is_chosen = (stored["label"] == label) & (stored["subject"] != "S1")
        rate_hz, trials = float(stored["fs"]), stored["x"][is_chosen, 0]
    for trial in trials:
        channel = Channel.from_array(trial, rate_hz=rate_hz, label="TP9", role=Role.EOG)
        yield MarkedEog(Recording((channel,)), [Annotation(0, len(trial) / rate_hz, "blink")])


def _in_ear(path: Path) -> MarkedEog:
    """The tracker marks each saccade, so a look and its return are two."""
    whole = _marked(path)
    with path.with_suffix(".events.tsv").open(encoding="utf-8") as table:
        degrees = [float(x["amplitude_deg"]) for x in csv.DictReader(table, delimiter="\t")]
    marks = [
        replace(x, label="gaze_right" if y > 0 else "gaze_left")
        for x, y in zip(whole.marks, degrees, strict=True)
    ]
    large, small = (
        [
            x
            for x, y in zip(marks, degrees, strict=True)
            if (abs(y) >= _LEAST_SACCADE_DEG) == is_large
        ]
        for is_large in (True, False)
    )
    return replace(whole, marks=large, others=small, glance_s=0)


def _ear_winks(path: Path) -> MarkedEog:
    """A cue was logged up to a second after its wink."""
    whole = _marked(path, label="EEG")
    return replace(
        whole,
        marks=[Annotation(x.onset_s - 1.2, 1.5, x.label) for x in whole.marks if x.label != "rest"],
    )
