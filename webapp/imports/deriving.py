"""A run's cleaned copy comes in as any file does, and is kept among the originals."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from device_bridge.formats import signals
from signal_engine.core.results import Progress, Result
from webapp.analysis.models import Run
from webapp.imports.intake import Arrival, read_arrival
from webapp.recordings.models import Recording


def read_copy(run: Run, result: Result, progress: Progress) -> Callable[[], Recording] | None:
    """Returns what saves it; None if nothing was changed. The same samples make one copy only."""
    if result.derived is None or not result.summary["span_count"]:
        return None
    original = run.recording
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as folder:
        path = Path(folder) / f"recording{original.pk}_cleaned{signals.SUFFIX}"
        signals.write_derived(replace(result.derived, start=original.start), path)
        arrival = Arrival(path, path.name, original.session, run.job.created_by, {})
        save = read_arrival(arrival, progress=progress, builds_store=True)

    def save_copy() -> Recording:
        copy = save().recording
        original.refresh_from_db()  # it may have been moved or set aside meanwhile
        return copy.store(
            derived_from=original,
            session=original.session,
            set_aside_reason=original.set_aside_reason,
            confirmed_at=original.confirmed_at and timezone.now(),
        )

    return save_copy
