from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from signal_engine.registry import ANALYSES
from webapp.analysis import serializers, services
from webapp.analysis.models import Run
from webapp.studies.access import Permission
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
