from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from device_bridge.store import SignalStore
from signal_engine.core.recording import Span
from signal_engine.display.spectra import measure
from webapp.recordings.api import NotPreparedError
from webapp.recordings.models import Channel, Recording
from webapp.recordings.stores import ready_store
from webapp.studies.access import Permission, access_to
from webapp.studies.scoped_api import ReadableViewSet, ScopedViewSet
from webapp.viewer import serializers
from webapp.viewer.models import Montage
from webapp.viewer.pages import derivation_of, deriver_for, packed_page


class SignalViewSet(ScopedViewSet):
    model = Recording
    serializer_class = serializers.MeasurementSerializer

    @extend_schema(
        parameters=[serializers.PageSerializer],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(detail=True, filter_backends=[])
    def page(self, request: Request, pk: int) -> HttpResponse:
        """Derived and filtered rows to draw: a header's length, the JSON header, then floats."""
        store, channels = self._signals()
        asked = self.validated(serializers.PageSerializer, request.query_params)
        of_spectrogram = asked.get("spectrogram")
        content = packed_page(
            store,
            deriver_for(store, channels),
            [derivation_of(row, channels, asked["notch_hz"]) for row in asked["rows"]],
            Span(asked["onset_s"], asked["duration_s"]),
            columns=asked["columns"],
            spectrogram_of=of_spectrogram and derivation_of(of_spectrogram, channels, 0),
        )
        return HttpResponse(content, content_type="application/octet-stream")

    @extend_schema(parameters=[serializers.RulerSerializer])
    @action(detail=True, filter_backends=[])
    def measurement(self, request: Request, pk: int) -> Response:
        """Amplitude and frequency of one filtered row over a stretch, at its full rate."""
        store, channels = self._signals()
        asked = self.validated(serializers.RulerSerializer, request.query_params)
        found = measure(
            deriver_for(store, channels),
            derivation_of(asked["row"], channels, asked["notch_hz"]),
            Span(asked["onset_s"], asked["duration_s"]),
        )
        return Response(self.get_serializer(found).data)

    def _signals(self) -> tuple[SignalStore, list[Channel]]:
        recording = self.get_object()
        if (store := ready_store(recording)) is None:
            raise NotPreparedError
        return store, list(recording.channels.all())


class MontageViewSet(ReadableViewSet, mixins.CreateModelMixin, mixins.DestroyModelMixin):
    """A study's saved montages. Whoever saved one, or a study admin, can delete it."""

    model = Montage
    serializer_class = serializers.MontageSerializer
    write_permission = Permission.SAVE_MONTAGES
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["name"]

    def get_queryset(self) -> QuerySet[Montage]:
        return super().get_queryset().select_related("saved_by")

    def perform_create(self, serializer: Any) -> None:
        access_to(self.user, serializer.validated_data["study"], self.write_permission)
        serializer.save(saved_by=self.user)

    def perform_destroy(self, montage: Montage) -> None:
        is_admin = access_to(self.user, montage).allows(Permission.MANAGE)
        if montage.saved_by != self.user and not is_admin:
            raise PermissionDenied(f"Only {montage.saved_by} or a study admin may delete this.")
        montage.delete()
