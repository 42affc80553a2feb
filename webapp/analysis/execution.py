"""The job that runs the signal engine and saves what it finds."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Recording, Role
from signal_engine.core.results import Progress, Result
from webapp.analysis.annotations import annotation_set_create
from webapp.analysis.models import ModelVersion, Run, Series
from webapp.jobs.models import Job
from webapp.recordings.stores import ensure_store


def execute_run(job: Job, progress: Progress) -> Callable[[], None]:
    run = job.run
    store = ensure_store(run.recording, lambda _share: progress(0), run.time_scale)
    names = [channel.name for channel in run.recording.channels.all()]
    described = zip(
        store.recording.channels, names, run.channel_roles, run.channel_units, strict=True
    )
    recording = Recording(
        tuple(
            replace(each, label=name, role=Role(role), unit=unit)
            for each, name, role, unit in described
        )
    )
    return partial(_save, run, run.analysis.run(recording, run.parameters, progress))


def _save(run: Run, result: Result) -> None:
    run.store(
        method_version=run.analysis.method_version,
        model=_model_version(result.model),
        summary=dict(result.summary),
        warnings=list(result.warnings),
    )
    annotation_set_create(result.events, recording=run.recording, run=run)
    Series.objects.bulk_create(
        Series(
            run=run,
            name=series.name,
            step_s=series.step_s,
            float32_le=series.values.astype("<f4").tobytes(),
        )
        for series in result.series
    )


def _model_version(card: ModelCard) -> ModelVersion:
    text = json.dumps(card.to_dict(), sort_keys=True)
    version, _ = ModelVersion.objects.get_or_create(
        card_sha256=hashlib.sha256(text.encode()).hexdigest(),
        defaults={"card_json": json.loads(text)},
    )
    return version
