"""The job that runs the signal engine and saves what it finds."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial

from django.utils.module_loading import import_string

from signal_engine.core.faults import Fault
from signal_engine.core.recording import Recording, Role
from signal_engine.core.results import Event, Progress, Result, part_of
from signal_engine.motion.analysis import ATTENUATED
from signal_engine.patterns.kinds import Pattern
from webapp.analysis.annotations import annotation_set_create
from webapp.analysis.model_registry import MOTION_REMOVER, card_snapshot
from webapp.analysis.models import ChannelQuality, Explanation, Run, Series
from webapp.jobs.models import Job
from webapp.recordings import models as recordings
from webapp.recordings.stores import ensure_store

# What saves a result's `details`. Named by path, since their app builds on this one.
_DETAIL_SAVERS = {
    "bp": "webapp.blood_pressure.hooks.deflations_save",
    "pulse": "webapp.blood_pressure.hooks.pulse_checks_save",
}
_COPY_READER = "webapp.imports.deriving.read_copy"


def execute_run(job: Job, progress: Progress) -> Callable[[], None]:
    run = job.run
    recording = open_signals(
        run.recording, run.channel_roles, run.channel_units, run.time_scale, progress
    )
    model = run.study_model.to_engine() if run.study_model else None
    second = (
        present_signals(run.second_recording, lambda _: progress(0))
        if run.second_recording
        else None
    )
    if run.kind != MOTION_REMOVER:
        return partial(
            _save, run, run.analysis.run(recording, run.parameters, progress, model, second)
        )
    result = run.analysis.run(recording, run.parameters, part_of(progress, 0, 0.7), second=second)
    return partial(
        _save, run, result, import_string(_COPY_READER)(run, result, part_of(progress, 0.7, 1))
    )


def open_signals(
    recording: recordings.Recording,
    roles: Sequence[str],
    units: Sequence[str],
    time_scale: float,
    progress: Progress,
) -> Recording:
    """The stored samples, under the names, roles and units that people confirmed."""
    store = ensure_store(recording, lambda _share: progress(0), time_scale)
    names = [channel.name for channel in recording.channels.all()]
    described = zip(store.recording.channels, names, roles, units, strict=True)
    return Recording(
        tuple(
            replace(each, label=name, role=Role(role), unit=unit)
            for each, name, role, unit in described
        ),
        recovery=recording.recovered.to_engine() if recording.recovered else None,
    )


def present_signals(recording: recordings.Recording, progress: Progress) -> Recording:
    """As the recording is described now."""
    units = [channel.unit for channel in recording.channels.all()]
    return open_signals(recording, recording.channel_roles(), units, recording.time_scale, progress)


def _save(
    run: Run, result: Result, save_copy: Callable[[], recordings.Recording] | None = None
) -> None:
    run.store(
        method_version=run.analysis.method_version,
        model=card_snapshot(result.model),
        summary=dict(result.summary),
        warnings=[*result.warnings, *[ATTENUATED] * bool(run.recording.derived_from_id)],
        derived=save_copy and save_copy(),
    )
    # The recording itself says what was not sent, and thousands of those would bury the rest.
    events = [x for x in (*result.events, *result.candidates) if x.reason != Fault.NOT_SENT.reason]
    annotation_set_create(events, map(_comment, events), recording=run.recording, run=run)
    ChannelQuality.objects.bulk_create(
        ChannelQuality(run=run, channel=each.label, uint8_zlib=zlib.compress(each.faults.tobytes()))
        for each in result.quality
    )
    Series.objects.bulk_create(
        Series(
            run=run,
            name=series.name,
            step_s=series.step_s,
            float32_le=series.values.astype("<f4").tobytes(),
        )
        for series in result.series
    )
    if saver := _DETAIL_SAVERS.get(run.kind):
        import_string(saver)(run, result)
    elif result.charts:
        charts, details = ([asdict(x) for x in own] for own in (result.charts, result.details))
        Explanation.objects.bulk_create([Explanation(run=run, charts=charts, details=details)])


def _comment(event: Event) -> str:
    if event.pattern:
        basis = "" if event.pattern == Pattern.ICTL else " (simulation only)"
        return f"Machine's pattern: {Pattern(event.pattern).words}{basis}"
    words = Pattern(event.label).words if event.label in list(Pattern) else event.reason
    return words[:1].upper() + words[1:]
