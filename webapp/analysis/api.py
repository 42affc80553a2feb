from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from signal_engine.quality.analysis import fault_events
from signal_engine.registry import ANALYSES
from webapp.analysis import annotations, serializers, services
from webapp.analysis.export import events_download
from webapp.analysis.models import AnnotationSet, Explanation, Label, Run
from webapp.recordings.serializers import ReasonSerializer
from webapp.studies.access import Permission, access_to
from webapp.studies.scoped_api import EditableViewSet, ReadableViewSet

_BY_ORIGIN = {
    "run": Q(run__isnull=False),
    "imported": ~Q(source_sha256=""),
    "person": Q(author__isnull=False),
    "any": Q(),
}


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

    @extend_schema(responses=serializers.ExplanationSerializer)
    @action(detail=True, filter_backends=[])
    def details(self, request: Request, pk: int) -> Response:
        """Spectra and other curves; what cleaning changed in each channel; each skin response."""
        found = Explanation.objects.filter(run=self.get_object()).first()
        return Response(
            serializers.ExplanationSerializer(found or {"charts": [], "details": []}).data
        )

    @extend_schema(responses=serializers.QualitySerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def quality(self, request: Request, pk: int) -> Response:
        """The faults of each channel that the run read."""
        run = self.get_object()
        channels = [
            {
                "channel": each.label,
                "scorable_share": each.scorable.mean(),
                "faults": list(fault_events(each, run.summary["duration_s"])),
            }
            for each in (row.to_engine() for row in run.quality.order_by("pk"))
        ]
        return Response(serializers.QualitySerializer(channels, many=True).data)


class AnnotationSetViewSet(ReadableViewSet, mixins.UpdateModelMixin):
    """The events of a file, a run or a person. Only imported sets can be changed."""

    model = AnnotationSet
    serializer_class = serializers.AnnotationSetSerializer
    write_permission = Permission.COLLECT
    id_filters = {"study": AnnotationSet.study_path, "recording": "recording"}
    search_fields = ["source_format"]

    def get_queryset(self) -> QuerySet[AnnotationSet]:
        origin = "any" if self.request.method in ("GET", "HEAD") else "imported"
        sets = super().get_queryset().filter(_BY_ORIGIN[origin])
        return annotations.with_extent(sets.select_related("author"))

    @extend_schema(parameters=[serializers.OriginSerializer])
    def list(self, request: Request) -> Response:
        origin = self.validated(serializers.OriginSerializer, request.query_params)["origin"]
        sets = self.filter_queryset(self.get_queryset()).filter(_BY_ORIGIN[origin])
        page = self.paginate_queryset(sets)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True)
    def csv(self, request: Request, pk: int) -> HttpResponse:
        """The events as a table. The download is put in the audit trail."""
        annotation_set = self.get_object()
        return events_download(annotation_set, access_to(self.user, annotation_set))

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


class LabelViewSet(EditableViewSet):
    """A study's own event labels. Every study also has microsleep, sleep, unscorable and note."""

    model = Label
    serializer_class = serializers.LabelSerializer
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["name"]
