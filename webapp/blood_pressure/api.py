from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.blood_pressure import calibrating, importing, kinds, placement, services
from webapp.blood_pressure.alerts import alerts_acknowledge
from webapp.blood_pressure.models import (
    Alert,
    Calibration,
    CuffReading,
    Deflation,
    PressureRules,
    Symptom,
)
from webapp.blood_pressure.results import SessionResult
from webapp.blood_pressure.serializers import results, rows
from webapp.blood_pressure.validation import Validation
from webapp.common.table_forms import LARGEST_BYTES
from webapp.recordings.models import Recording
from webapp.recordings.serializers import ReasonSerializer
from webapp.studies.access import Permission
from webapp.studies.models import Session, Study
from webapp.studies.scoped_api import EditableViewSet, ReadableViewSet, ScopedViewSet

_BY_SESSION = {"study": "session__subject__study", "session": "session"}
_UNLISTED: dict[str, Any] = {"detail": True, "filter_backends": [], "pagination_class": None}


class CuffReadingViewSet(EditableViewSet):
    """An implausible reading is refused unless it `is_confirmed`."""

    model = CuffReading
    serializer_class = rows.CuffReadingSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = _BY_SESSION


class SymptomViewSet(EditableViewSet):
    model = Symptom
    serializer_class = rows.SymptomSerializer
    write_permission = Permission.COLLECT
    parent_field = "session"
    id_filters = _BY_SESSION


class MeasurementViewSet(ReadableViewSet):
    """Each deflation of each run, uncalibrated. A session's results have those that count."""

    model = Deflation
    serializer_class = rows.DeflationSerializer
    write_permission = Permission.REVIEW_PRESSURES
    id_filters = {"study": Deflation.study_path, "session": "run__recording__session", "run": "run"}

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().defer("trace").prefetch_related("decisions")

    @extend_schema(request=rows.DecisionSerializer, responses={201: rows.DecisionSerializer})
    @action(detail=True, methods=["post"])
    def decide(self, request: Request, pk: int) -> Response:
        deflation = self.get_object()
        decision = services.deflation_decide(
            deflation, user=self.user, **self.validated(rows.DecisionSerializer, request.data)
        )
        return Response(rows.DecisionSerializer(decision).data, status=201)


class CalibrationViewSet(ReadableViewSet):
    model = Calibration
    serializer_class = rows.CalibrationSerializer
    write_permission = Permission.REVIEW_PRESSURES
    parent_field = "study"
    id_filters = {"study": "study"}

    def create(self, request: Request) -> Response:
        fields = self.validated_new_row(rows.CalibrationSerializer)
        return self.respond(calibrating.calibration_fit(user=self.user, **fields), 201)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: int) -> Response:
        row = self.get_object()
        return self.respond(
            calibrating.calibration_withdraw(row, **self.validated(ReasonSerializer, request.data))
        )


class AlertViewSet(ReadableViewSet):
    model = Alert
    serializer_class = rows.AlertSerializer
    write_permission = Permission.COLLECT
    id_filters = _BY_SESSION

    @extend_schema(request=rows.AcknowledgementSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: int) -> Response:
        alerts_acknowledge(
            [self.get_object()],
            user=self.user,
            **self.validated(rows.AcknowledgementSerializer, request.data),
        )
        return self.respond(self.get_object())


class SessionViewSet(ScopedViewSet):
    model = Session
    serializer_class = results.PressureSessionSerializer
    write_permission = Permission.COLLECT

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().filter(protocol__in=kinds.WITH_READINGS)

    def retrieve(self, request: Request, pk: int) -> Response:
        """Its readings, what is due, and the figures of each source."""
        return Response(self.get_serializer(SessionResult.of(self.get_object())).data)

    @action(detail=True, methods=["patch"], serializer_class=rows.PlanSerializer)
    def plan(self, request: Request, pk: int) -> Response:
        session = self.get_object()
        values = rows.in_zone(session, self.validated(rows.PlanSerializer, request.data))
        return self.respond(services.plan_save(session, **values))

    @extend_schema(request=rows.PressureTableSerializer, responses={201: rows.ImportedSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def table(self, request: Request, pk: int) -> Response:
        """Import readings from CSV. What the table leaves open is refused until it is answered."""
        session, answers = (
            self.get_object(),
            self.validated(rows.PressureTableSerializer, request.data),
        )
        file, is_under_test = answers.pop("file"), answers.pop("is_under_test")
        content = file.read(LARGEST_BYTES + 1)
        saved = importing.import_save(
            session,
            content,
            answers,
            user=self.user,
            file_name=file.name,
            is_under_test=is_under_test,
        )
        return Response(rows.ImportedSerializer(saved).data, status=201)


class StudyViewSet(ScopedViewSet):
    model = Study
    serializer_class = rows.PressureRulesSerializer

    @action(detail=True, methods=["get", "patch"])
    def rules(self, request: Request, pk: int) -> Response:
        study = self.get_object()
        if request.method == "PATCH":
            services.rules_save(study, **self.validated(rows.PressureRulesSerializer, request.data))
        return self.respond(PressureRules.of(study))

    @extend_schema(responses=results.DeviceValidationSerializer(many=True))
    @action(**_UNLISTED)
    def validation(self, request: Request, pk: int) -> Response:
        return Response(
            results.DeviceValidationSerializer(
                Validation.by_device(self.get_object()), many=True
            ).data
        )

    @extend_schema(responses=results.PlaceSerializer(many=True))
    @action(**_UNLISTED)
    def placement(self, request: Request, pk: int) -> Response:
        """The places for a sensor, the clearest first."""
        places = placement.compare_places(placement.study_checks(self.get_object()))
        return Response(results.PlaceSerializer(places, many=True).data)


class RecordingViewSet(ScopedViewSet):
    model = Recording
    serializer_class = rows.PlacesSerializer
    write_permission = Permission.COLLECT

    @action(detail=True, methods=["post"])
    def places(self, request: Request, pk: int) -> Response:
        """Say where each PPG sensor was."""
        recording = self.get_object()
        placement.places_name(recording, **self.validated(rows.PlacesSerializer, request.data))
        return Response({"places": dict(recording.sensor_places.values_list("channel", "place"))})
