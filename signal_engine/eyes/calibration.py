"""A minute of cued movements, from which a person's signs and sizes are read."""

from collections.abc import Mapping, Sequence

import numpy as np

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation
from signal_engine.eyes.movements import Movement
from signal_engine.eyes.naming import BLINK, LABELS, Placement

CUE_S = 3
SCRIPT = tuple(
    Annotation(CUE_S * at + 2 * block, CUE_S, label)
    for block, label in enumerate(LABELS)
    for at in range(4 * block, 4 * block + 4)
)
"""Four of each movement, with a pause before each new one. It may start anywhere in a recording."""

_LEAST_FOLLOWED = 0.7
_REACTION_S = (-0.2, 1.2)

_Answers = Mapping[str, list[Movement]]


def find_script(movements: Sequence[Movement]) -> list[Annotation]:
    """The cues at the place where they were followed best."""
    onsets_s = np.array([each.onset_s for each in movements])
    starts_s = {round(x - cue.onset_s - 0.3, 1) for x in onsets_s for cue in SCRIPT[4:6]}

    def cues_from(start_s: float) -> list[Annotation]:
        return [
            Annotation(start_s + x.onset_s + _REACTION_S[0], float(np.ptp(_REACTION_S)), x.label)
            for x in SCRIPT
        ]

    def followed(start_s: float) -> int:
        first, stop = np.searchsorted(onsets_s, [start_s - 1, start_s + SCRIPT[-1].end_s])
        return _followed_count(_answers(movements[first:stop], cues_from(start_s)))

    best_s = max(sorted(starts_s), key=followed, default=0)
    if (count := followed(best_s)) < _LEAST_FOLLOWED * len(SCRIPT):
        raise InputError(
            f"The calibration was not found: at best {count} of its {len(SCRIPT)} cues were "
            "followed. Check the recording and the channel, or repeat it."
        )
    return cues_from(best_s)


def calibrated(
    movements: Sequence[Movement], cues: Sequence[Annotation]
) -> tuple[Placement, list[str]]:
    """With warnings on what these electrodes cannot tell apart."""
    answers, warnings = _answers(movements, cues), []
    signs = {x: _sign(answers[x]) for x in LABELS}
    right_sign = int(np.sign(signs["gaze_right"] - signs["gaze_left"]))
    if signs["gaze_right"] * signs["gaze_left"] >= 0:
        warnings.append(
            "In the calibration, looks to the left and right did not point opposite ways."
        )
    sizes = {x: float(np.median([y.size for y in answers[x]] or [0])) for x in LABELS}
    wink_size = np.inf
    if signs["wink_right"] * signs["wink_left"] >= 0:
        warnings.append("In the calibration, the two winks looked alike, so winks count as blinks.")
    else:
        alike = "wink_right" if signs["wink_right"] == signs[BLINK] else "wink_left"
        wink_size = max(
            float(np.sqrt(sizes[alike] * sizes[BLINK])),
            0.65 * min(sizes["wink_right"], sizes["wink_left"]),
        )
        if sizes[alike] < 1.3 * sizes[BLINK]:
            warnings.append(
                "In the calibration, winks were no larger than blinks, and may be mistaken "
                "for them."
            )
    return Placement(right_sign or 1, signs["wink_right"] or 1, signs[BLINK], wink_size), warnings


def _answers(movements: Sequence[Movement], cues: Sequence[Annotation]) -> _Answers:
    """To each cue, the first of the large movements of the kind that was asked for."""
    answers: dict[str, list[Movement]] = {label: [] for label in LABELS}
    for cue in cues:
        during = [x for x in movements if cue.onset_s <= x.onset_s < cue.end_s]
        own = [x for x in during if x.is_of_lid != cue.label.startswith("gaze")]
        answers[cue.label] += [x for x in own if x.size > 0.4 * max(y.size for y in own)][:1]
    return answers


def _sign(answers: Sequence[Movement]) -> int:
    return int(np.sign(sum(each.sign for each in answers)))


def _followed_count(answers: _Answers) -> int:
    """Cues of one kind must be answered the same way up."""
    return sum(abs(sum(each.sign for each in own)) for own in answers.values())
