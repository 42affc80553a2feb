from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.analysis import model_registry
from webapp.analysis.models import Activation, AnnotationSet, StudyModel
from webapp.learning import adding, downloads, reruns, serializers, trainings
from webapp.learning.models import Training, recipe_from
from webapp.review.results import final_sets
from webapp.studies.access import Permission, unhidden
from webapp.studies.scoped_api import ReadableViewSet


class StudyModelViewSet(ReadableViewSet):
    """The models that a study can score with, beside the default. They never change."""

    model = StudyModel
    serializer_class = serializers.StudyModelSerializer
    parser_classes = [MultiPartParser, JSONParser]
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["title", "source"]

    def get_queryset(self) -> QuerySet[StudyModel]:
        return super().get_queryset().select_related("snapshot", "created_by")

    @extend_schema(request=serializers.NewStudyModelSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Add an ONNX file, which is checked first, or a model that came with Auricle."""
        fields = self.validated_new_row(serializers.NewStudyModelSerializer)
        return self.respond(adding.model_add(user=self.user, **fields), 201)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def weights(self, request: Request, pk: int) -> HttpResponse:
        """The ONNX file, for study admins. The download is put in the audit trail."""
        return downloads.weights_download(self.get_object(Permission.MANAGE))


class ActivationViewSet(ReadableViewSet):
    """A study's newest activation names the model that its new runs use."""

    model = Activation
    serializer_class = serializers.ActivationSerializer
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["reason"]

    def get_queryset(self) -> QuerySet[Activation]:
        return super().get_queryset().select_related("created_by")

    @extend_schema(request=serializers.NewActivationSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Earlier results keep the model that made them."""
        fields = self.validated_new_row(serializers.NewActivationSerializer)
        return self.respond(model_registry.model_activate(user=self.user, **fields), 201)

    @extend_schema(request=serializers.RollBackSerializer, responses={201: serializer_class})
    @action(detail=False, methods=["post"], url_path="roll-back")
    def roll_back(self, request: Request) -> Response:
        """Go back to the model that was in use before."""
        fields = self.validated_new_row(serializers.RollBackSerializer)
        return self.respond(model_registry.model_roll_back(user=self.user, **fields), 201)

    @extend_schema(request=serializers.InStudySerializer, responses=serializers.RerunSerializer)
    @action(detail=False, methods=["post"])
    def rerun(self, request: Request) -> Response:
        """Score again every recording whose newest run used another model than the active one."""
        fields = self.validated_new_row(serializers.InStudySerializer)
        return Response({"runs": [run.pk for run in reruns.study_rerun(user=self.user, **fields)]})


class TrainingViewSet(ReadableViewSet):
    """Models fitted or tested on final scorings, with their figures and curves by subject."""

    model = Training
    serializer_class = serializers.TrainingSerializer
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["description", "job__status"]

    def get_queryset(self) -> QuerySet[Training]:
        return super().get_queryset().select_related("job").prefetch_related("sets")

    @extend_schema(request=serializers.NewTrainingSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Queue a training. Its model joins the study's, but is not activated."""
        fields = self.validated_new_row(serializers.NewTrainingSerializer)
        sets, study = self._take_sets(fields), fields.pop("study")
        training = trainings.training_start(
            study=study, annotation_sets=sets, recipe=recipe_from(dict(fields)), user=self.user
        )
        return self.respond(training, 201)

    @extend_schema(request=serializers.NewTestSerializer, responses={201: serializer_class})
    @action(detail=False, methods=["post"])
    def test(self, request: Request) -> Response:
        """Queue a test of a model as it is."""
        fields = self.validated_new_row(serializers.NewTestSerializer)
        sets = self._take_sets(fields)
        return self.respond(
            trainings.testing_start(annotation_sets=sets, user=self.user, **fields), 201
        )

    def _take_sets(self, fields: dict[str, Any]) -> Sequence[AnnotationSet]:
        offered = unhidden(self.user, final_sets(fields["study"]))
        return [*fields.pop("annotation_sets", offered)]
