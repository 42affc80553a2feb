from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from webapp.accounts.api import signed_in_user
from webapp.devices.models import Stream
from webapp.live.alerts import alert_acknowledge
from webapp.live.models import LiveAlert
from webapp.live.states import overview_for, session_state
from webapp.live.traces import traces_of
from webapp.studies.access import Permission, study_ids
from webapp.studies.models import Session
from webapp.studies.scoped_api import ReadableViewSet, ScopedSerializer, ScopedViewSet


class LiveAlertSerializer(ScopedSerializer):
    session = serializers.IntegerField(source="stream.placement.session_id")
    acknowledged_by = serializers.CharField(allow_null=True)

    class Meta:
        model = LiveAlert
        fields = [
            *("id", "stream", "session", "kind", "message", "onset_s", "window_end_s"),
            *("happened_at", "raised_at", "acknowledged_by", "acknowledged_at", "action"),
        ]


class LiveAcknowledgementSerializer(serializers.Serializer[Any]):
    action = serializers.CharField(max_length=300, allow_blank=True, default="")


class LiveWindowSerializer(serializers.Serializer[Any]):
    length_s = serializers.IntegerField(min_value=2, max_value=130, default=12)


class LiveAlertViewSet(ReadableViewSet):
    model = LiveAlert
    serializer_class = LiveAlertSerializer
    write_permission = Permission.COLLECT
    id_filters = {
        "study": LiveAlert.study_path,
        "session": "stream__placement__session",
        "stream": "stream",
    }
    search_fields = ["kind", "message"]

    def get_queryset(self) -> QuerySet[Any]:
        alerts = super().get_queryset().select_related("acknowledged_by")
        if self.action != "list" or getattr(self, "swagger_fake_view", False):
            return alerts
        return alerts.filter(
            **{f"{LiveAlert.study_path}__in": study_ids(self.user, Permission.WATCH)}
        )

    def get_object(self, *permissions: Permission) -> Any:
        return super().get_object(Permission.WATCH, *permissions)

    @extend_schema(request=LiveAcknowledgementSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: int) -> Response:
        alert, fields = (
            self.get_object(),
            self.validated(LiveAcknowledgementSerializer, request.data),
        )
        return self.respond(alert_acknowledge(alert, user=self.user, **fields))


class LiveOverviewView(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """Every assigned device that you may watch, with its alerts."""
        return Response(overview_for(signed_in_user(request)))


class LiveSessionViewSet(ScopedViewSet):
    model = Session

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def retrieve(self, request: Request, pk: int) -> Response:
        """A session's devices, provisional figures and alerts, as its live page shows them."""
        return Response(session_state(self.user, self.get_object(Permission.WATCH)))


class LiveTraceViewSet(ScopedViewSet):
    model = Stream

    @extend_schema(parameters=[LiveWindowSerializer], responses=OpenApiTypes.OBJECT)
    def retrieve(self, request: Request, pk: int) -> Response:
        """An open stream's last seconds, filtered for display."""
        stream = self.get_object(Permission.WATCH)
        return Response(
            traces_of(stream, **self.validated(LiveWindowSerializer, request.query_params))
        )
