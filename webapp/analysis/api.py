from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from signal_engine.registry import ANALYSES
from webapp.analysis import annotations, serializers, services
from webapp.analysis.models import AnnotationSet, Run
from webapp.recordings.serializers import ReasonSerializer
from webapp.studies.access import Permission, access_to
from webapp.studies.scoped_api import ReadableViewSet


class AnalysesView(APIView):
    @extend_schema(responses=serializers.AnalysisSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The analyses on offer, with their parameters and model cards."""
        return Response([serializers.AnalysisSerializer(each).data for each in ANALYSES.values()])


class RunViewSet(ReadableViewSet):
    """Analyses of recordings. Their results are automatic: no person has reviewed them."""

    model = Run
    serializer_class = serializers.RunSerializer
    write_permission = Permission.ANALYSE
    parent_field = "recording"
    id_filters = {
        "study": Run.study_path,
        "session": "recording__session",
        "recording": "recording",
    }
    search_fields = ["kind", "job__status"]

    def get_queryset(self) -> QuerySet[Run]:
        return super().get_queryset().select_related("job", "model")

    @extend_schema(request=serializers.NewRunSerializer, responses={201: serializers.RunSerializer})
    def create(self, request: Request) -> Response:
        """Queue a run on a recording whose channel roles are confirmed."""
        fields = self.validated_new_row(serializers.NewRunSerializer)
        return self.respond(services.run_start(user=self.user, **fields), 201)

    @extend_schema(responses=serializers.EventSerializer(many=True))
    @action(detail=True, filter_backends=[])
    def events(self, request: Request, pk: int) -> Response:
        """The run's events in time order; none until it is done."""
        page = self.paginate_queryset(self.get_object().events())
        return self.get_paginated_response(serializers.EventSerializer(page, many=True).data)

    @extend_schema(responses=serializers.SeriesSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def series(self, request: Request, pk: int) -> Response:
        """The run's evenly spaced output, such as the probability of sleep each second."""
        series = self.get_object().series.order_by("name")
        return Response(serializers.SeriesSerializer(series, many=True).data)


class AnnotationSetViewSet(ReadableViewSet, mixins.UpdateModelMixin):
    """Annotations imported from a recording's own file or from a scoring file."""

    model = AnnotationSet
    serializer_class = serializers.AnnotationSetSerializer
    write_permission = Permission.COLLECT
    id_filters = {"study": AnnotationSet.study_path, "recording": "recording"}
    search_fields = ["source_format"]

    def get_queryset(self) -> QuerySet[AnnotationSet]:
        return annotations.with_extent(super().get_queryset().exclude(source_sha256=""))

    def perform_update(self, serializer: Any) -> None:
        access_to(self.user, serializer.instance, Permission.VIEW_IDENTITIES)
        serializer.save()

    @extend_schema(responses=serializers.EventSerializer(many=True))
    @action(detail=True, filter_backends=[])
    def events(self, request: Request, pk: int) -> Response:
        """In time order. Free text needs the identities permission until the set is cleared."""
        annotation_set = self.get_object()
        events, _ = annotations.readable_events(
            annotation_set, access_to(self.user, annotation_set)
        )
        page = self.paginate_queryset(events)
        return self.get_paginated_response(serializers.EventSerializer(page, many=True).data)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: int) -> Response:
        """Stop showing the set. Its events and its file are kept."""
        annotation_set = self.get_object()
        fields = self.validated(ReasonSerializer, request.data)
        return self.respond(annotations.annotation_set_withdraw(annotation_set, **fields))
