"""From the scorings that came with a recording to one state a second."""

from collections.abc import Mapping
from dataclasses import replace

from device_bridge.formats.stages import stage_of
from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Recording
from signal_engine.microsleep.learning.labels import (
    NOT_UNDERSTOOD,
    State,
    States,
    is_understood,
    label_seconds,
    says_wake_or_sleep,
)
from signal_engine.preprocessing import whole_seconds

_MOST_LABELS_NAMED = 5


def states_of(recording: Recording, beside: Mapping[str, Recording]) -> tuple[States, list[str]]:
    """With what was doubtful. `beside` are the scoring files that have its name, by theirs."""
    scoring = _choose(recording, beside)
    shift_s = 0.0
    if scoring.start and recording.start:
        shift_s = (scoring.start - recording.start).total_seconds()
    events = [replace(each, onset_s=each.onset_s + shift_s) for each in _events(scoring)]
    known = [each for each in events if says_wake_or_sleep(each.label)]
    if (last_s := max((x.onset_s for x in known), default=0)) > recording.duration_s + EPOCH_S:
        raise InputError(
            f"Its scoring goes on at {last_s:.0f} s, but it lasts {recording.duration_s:.0f} s."
        )
    # A label such as "MSE" or "S2" may well mean sleep, so it must not pass for wake.
    strange = [each for each in events if each.duration_s and not is_understood(each.label)]
    marked = (*events, *(replace(each, label=NOT_UNDERSTOOD) for each in strange))
    states = label_seconds(marked, whole_seconds(recording.duration_s))
    if scoring.scored_duration_s:
        end_s = max([scoring.scored_duration_s + shift_s, 0, *(each.end_s for each in known)])
        states[round(end_s) :] = State.UNKNOWN
    if not states.any():
        raise InputError("Its scoring covers none of it.")
    doubts = list(dict.fromkeys((*recording.warnings, *scoring.warnings)))
    if labels := list(dict.fromkeys(f"“{each.label[:30]}”" for each in strange)):
        named = ", ".join(labels[:_MOST_LABELS_NAMED])
        doubts.append(f"Time marked only {named} counts as neither wake nor sleep.")
    return states, doubts


def _choose(recording: Recording, beside: Mapping[str, Recording]) -> Recording:
    names = [name for name, each in beside.items() if _scores_sleep(each)]
    if len(names) > 1:
        raise InputError(f"It has two scorings: {' and '.join(names[:2])}.")
    if names:
        return beside[names[0]]
    if _scores_sleep(recording) or recording.scored_duration_s:
        return recording
    # An empty table says that a scorer found nothing; one of other events says nothing of sleep.
    if beside and not any(map(_events, beside.values())):
        return next(iter(beside.values()))
    raise InputError("Neither it nor a file beside it marks wake, sleep or microsleeps.")


def _events(scoring: Recording) -> list[Annotation]:
    # A table's bare stage digits are in both; the named stages say the same more plainly.
    notes = (x for x in scoring.annotations if not (scoring.stages and x.label.isdecimal()))
    return [replace(x, label=stage_of(x.label) or x.label) for x in (*notes, *scoring.stages)]


def _scores_sleep(scoring: Recording) -> bool:
    return any(each.duration_s and says_wake_or_sleep(each.label) for each in _events(scoring))
