"""From a stream's chunks to an ordinary recording, whose original is the frames as they came."""

import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.exceptions import ValidationError

from device_bridge.formats.wire.capture import SUFFIX
from device_bridge.formats.wire.frames import Frame, Kind
from device_bridge.formats.wire.messages import start_frame
from device_bridge.formats.wire.reader import NoSamplesError
from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress, part_of
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.devices.models import Device, Stream
from webapp.imports.intake import Arrival, Imported, read_arrival
from webapp.jobs.models import Job
from webapp.jobs.services import job_enqueue
from webapp.recordings.models import Recording
from webapp.recordings.services import recording_confirm

_CHUNKS_AT_ONCE = 200


@write_transaction()
def stream_close(stream: Stream) -> None:
    """What comes for it later starts another stream, and so another recording."""
    stream.refresh_from_db()
    if stream.status == Stream.Status.OPEN:
        user, title = stream.placement.assigned_by, f"Saving stream {stream.pk}"
        job = job_enqueue(study=stream.owning_study, kind="save_stream", title=title, user=user)
        stream.store(status=Stream.Status.SAVING, job=job)


def close_if_over(device: Device, *, complete_until: datetime | None = None) -> None:
    """Those of ended assignments, once the bridge has nothing more for them or is silent."""
    if complete_until is None and device.is_online:
        return
    ended = Stream.objects.filter(placement__device=device, status=Stream.Status.OPEN)
    ended = ended.exclude(placement__ended_at=None)
    for stream in ended.filter(placement__ended_at__lt=complete_until) if complete_until else ended:
        with because("Its device was taken off the session."):
            stream_close(stream)


def save_stream(job: Job, progress: Progress) -> Callable[[], None]:
    stream = job.stream
    numbers = list(stream.chunks.order_by("number").values_list("number", flat=True))
    placement, save = stream.placement, None
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as folder:
        path = Path(folder) / f"{placement.device}_stream{stream.pk}{SUFFIX}"
        _write_capture(stream, numbers, path, part_of(progress, 0, 0.2))
        arrival = Arrival(path, path.name, placement.session, job.created_by, {})
        with suppress(NoSamplesError):
            save = read_arrival(arrival, progress=part_of(progress, 0.2, 1), builds_store=True)

    def finish() -> None:
        with because(f"Streamed by {placement.device}."):
            recording = _adopted(save(), stream, job) if save else None
            stream.store(
                status=Stream.Status.CLOSED, recording=recording, chunk_numbers=_runs(numbers)
            )
        stream.chunks.all().delete()

    return finish


def _write_capture(stream: Stream, numbers: list[int], path: Path, progress: Progress) -> None:
    first = stream.chunks.order_by("until_s").defer("frames")[0]
    local = first.recorded_at.astimezone(ZoneInfo(stream.owning_study.time_zone))
    with path.open("wb") as file:
        file.write(bytes(Frame(Kind.DESCRIPTION, bytes(stream.description_json))))
        for at in range(0, len(numbers), _CHUNKS_AT_ONCE):
            progress(at / len(numbers))
            own = stream.chunks.filter(number__in=numbers[at : at + _CHUNKS_AT_ONCE])
            file.writelines(own.order_by("number").values_list("frames", flat=True))
        file.write(bytes(start_frame(first.until_s, local)))


def _adopted(imported: Imported, stream: Stream, job: Job) -> Recording:
    """A device that states its channels' roles needs nobody to confirm them."""
    recording = imported.recording
    if not (stream.description.roles_are_guessed or imported.is_repeat):
        # If the session's protocol cannot use it, it waits for a person, who is told why.
        with suppress(ValidationError, InputError):
            recording_confirm(recording, job.created_by)
    return recording


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number:
            runs[-1][1] += 1
        else:
            runs.append([number, number + 1])
    return runs
