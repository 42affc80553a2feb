from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.pros import serializers, trainings, trials
from webapp.pros.models import PatternTraining, ProfileTrial, StudyProfile
from webapp.recordings.models import Recovery
from webapp.recordings.recovery import recording_recover_again
from webapp.studies.access import Permission
from webapp.studies.scoped_api import EditableViewSet, ReadableViewSet


class ProfileViewSet(EditableViewSet):
    """A study's own PROS profiles."""

    model = StudyProfile
    serializer_class = serializers.ProsProfileSerializer
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["name"]


class TrialViewSet(ReadableViewSet):
    """A profile tried on a recording."""

    model = ProfileTrial
    serializer_class = serializers.ProfileTrialSerializer
    write_permission = Permission.ANALYSE
    parent_field = "recording"
    id_filters = {"study": ProfileTrial.study_path, "recording": "recording"}

    @extend_schema(request=serializers.NewProfileTrialSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        fields = self.validated_new_row(serializers.NewProfileTrialSerializer)
        return self.respond(trials.trial_start(user=self.user, **fields), 201)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: int) -> HttpResponseBase:
        """What the device would have sent. The download is put in the audit trail."""
        return trials.file_download(self.get_object(Permission.ANALYSE))


class TrainingViewSet(ReadableViewSet):
    """A recogniser fitted on final reviews. It is kept under `/study-models/`."""

    model = PatternTraining
    serializer_class = serializers.PatternTrainingSerializer
    parent_field = "study"
    id_filters = {"study": "study"}

    @extend_schema(
        request=serializers.NewPatternTrainingSerializer, responses={201: serializer_class}
    )
    def create(self, request: Request) -> Response:
        fields = self.validated_new_row(serializers.NewPatternTrainingSerializer)
        return self.respond(trainings.training_start(user=self.user, **fields), 201)


class RecoveryViewSet(ReadableViewSet):
    """For each recording from a `.pros` file: what was recovered, not sent or lost."""

    model = Recovery
    serializer_class = serializers.RecoverySerializer
    write_permission = Permission.COLLECT
    parent_field = "recording"
    id_filters = {"study": Recovery.study_path, "recording": "recording"}

    @extend_schema(request=serializers.NewRecoverySerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Recover a recording's file by another method, as a new recording."""
        fields = self.validated_new_row(serializers.NewRecoverySerializer)
        return self.respond(recording_recover_again(user=self.user, **fields).recovery, 201)
