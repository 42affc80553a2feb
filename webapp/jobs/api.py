from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.jobs import services
from webapp.jobs.models import Job
from webapp.studies.access import Permission, access_to
from webapp.studies.scoped_api import ReadableViewSet


class JobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = [
            "id",
            "title",
            "status",
            "progress",
            "error",
            "created_at",
            "started_at",
            "finished_at",
        ]
        read_only_fields = fields


class JobViewSet(ReadableViewSet):
    """Background work: a recording being prepared, a run or a training."""

    model = Job
    serializer_class = JobSerializer
    write_permission = Permission.ANALYSE
    id_filters = {"study": "study"}
    search_fields = ["title", "status"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: int) -> Response:
        """Cancel a job that is queued or running."""
        return self.respond(services.job_cancel(self._job_to_change()))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: int) -> Response:
        """Queue a failed or cancelled job again."""
        return self.respond(services.job_retry(self._job_to_change()))

    def _job_to_change(self) -> Job:
        job: Job = self.get_object()
        if job.is_for_admins:
            access_to(self.user, job, Permission.MANAGE)
        return job
