"""Device profiles: recognising a layout that the study has seen, and remembering a new one."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from device_bridge import questions, read_recording
from device_bridge.questions import Answers, QuestionError
from signal_engine.core import recording as engine
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress
from webapp.imports.models import DeviceProfile
from webapp.recordings.models import Recording
from webapp.studies.models import Study

_MOST_ANSWERS_TRIED = 4


def _layout(format_name: str, channels: Iterable[tuple[str, str, float]], answers: Answers) -> str:
    """Rates count to three digits, since measured ones wander, and not at all if not stated."""
    stated = [
        (label, unit, "" if questions.RATE in answers else f"{rate_hz:.3g}")
        for label, unit, rate_hz in channels
    ]
    return hashlib.sha256(json.dumps([format_name, stated]).encode()).hexdigest()


def _layout_of(recording: Recording) -> str:
    channels = (
        (each.label, each.stated_unit, each.rate_hz * recording.time_scale)
        for each in recording.channels.all()
    )
    return _layout(recording.format, channels, recording.answers)


def profile_for(recording: Recording) -> DeviceProfile | None:
    return recording.owning_study.device_profiles.filter(layout=_layout_of(recording)).first()


def profile_keep(recording: Recording, name: str) -> DeviceProfile:
    profile = profile_for(recording) or DeviceProfile(study=recording.owning_study)
    channels = list(recording.channels.all())
    answers = _answers_that_held(recording)
    return profile.store(
        name=name,
        layout=_layout_of(recording),
        format=recording.format,
        labels=[channel.label for channel in channels],
        roles=[channel.role for channel in channels],
        units=[channel.unit for channel in channels],
        answers=answers,
        rate_hz=None
        if recording.time_scale == 1 or questions.RATE in answers
        else recording.rate_hz,
    )


def _answers_that_held(recording: Recording) -> dict[str, str]:
    """An answer whose result had to be corrected is not one to repeat."""
    answers = dict(recording.answers)
    if questions.RATE in answers:
        answers[questions.RATE] = f"{recording.rate_hz:.12g}"
    if recording.start_was_changed:
        answers.pop("date_order", None)
    return answers


def read_with_profiles(
    path: Path, answers: Answers, study: Study, progress: Progress
) -> tuple[engine.Recording, Answers]:
    """Read a file, taking an answer from the profile of its layout before asking a person."""
    try:
        return read_recording(path, answers, progress), answers
    except QuestionError as asked:
        if asked.question.key in answers:
            raise
        profiles = list(study.device_profiles.filter(answers__has_key=asked.question.key))
        # The layout is known only once the file is read, so the study's answers are tried in turn.
        distinct = {json.dumps(each.answers, sort_keys=True): each.answers for each in profiles}
        for remembered in list(distinct.values())[:_MOST_ANSWERS_TRIED]:
            tried = {**remembered, **answers}
            try:
                content = read_recording(path, tried, progress)
            except InputError:
                continue
            channels = ((each.label, each.unit, each.rate_hz) for each in content.channels)
            layout = _layout(content.format, channels, tried)
            if any(each.layout == layout and each.answers == remembered for each in profiles):
                return content, tried
        raise
