"""What a withdrawal and an erasure do to devices and streams."""

from webapp.devices.models import Placement, Stream
from webapp.devices.placing import placement_end
from webapp.jobs.services import job_cancel
from webapp.studies.models import Subject


def take_off(subject: Subject) -> None:
    for placement in Placement.objects.filter(session__subject=subject, ended_at=None):
        placement_end(placement)


def erase_streams(subject: Subject) -> None:
    """Their assignments come to cover no time, so that a late bridge can add nothing."""
    for placement in Placement.objects.filter(session__subject=subject):
        placement.store(ended_at=placement.began_at)
        for stream in placement.streams.exclude(status=Stream.Status.CLOSED):
            if stream.job and stream.job.is_active:
                job_cancel(stream.job)
            stream.chunks.all().delete()
            stream.store(status=Stream.Status.CLOSED, job=None)
