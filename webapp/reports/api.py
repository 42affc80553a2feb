from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webapp.recordings.serializers import ReasonSerializer
from webapp.reports import services, signing
from webapp.reports.basis import digest
from webapp.reports.documents import document_of
from webapp.reports.downloads import report_download
from webapp.reports.models import Report, Signature
from webapp.reports.pdf import Copy
from webapp.studies.access import Permission, access_to, fetch
from webapp.studies.scoped_api import EditableViewSet, ScopedSerializer


class SignatureSerializer(serializers.ModelSerializer[Signature]):
    signer = serializers.CharField()

    class Meta:
        model = Signature
        fields = ["signer", "meaning", "signed_at", "sha256"]


class ReportSerializer(ScopedSerializer):
    signature = SignatureSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Report
        read_only_fields = [
            "study",
            "kind",
            "session",
            "device",
            "number",
            "amends",
            "amendment_reason",
            "status",
        ]
        fields = ["id", *read_only_fields, "interpretation", "patient_note", "signature"]


class NewReportSerializer(ScopedSerializer):
    class Meta:
        model = Report
        fields = ["study", "session", "device"]


class ReportContentSerializer(serializers.Serializer[Any]):
    document = serializers.DictField()
    digest = serializers.CharField(help_text="To be given as `seen` on signing.")
    changes = serializers.ListField(
        child=serializers.CharField(), help_text="To the data, since it was signed."
    )


class SigningSerializer(serializers.Serializer[Any]):
    password = serializers.CharField(trim_whitespace=False)
    meaning = serializers.ChoiceField(Signature.Meaning.choices)
    seen = serializers.CharField()


class CopySerializer(serializers.Serializer[Any]):
    copy = serializers.ChoiceField([each.value for each in Copy], default=Copy.FULL.value)


class ReportViewSet(EditableViewSet):
    """Each version of each report. Only clinicians interpret, sign and amend."""

    model = Report
    serializer_class = ReportSerializer
    write_permission = Permission.SIGN
    id_filters = {"study": "study", "session": "session"}
    search_fields = ["session__subject__code", "kind", "status"]

    def get_queryset(self) -> Any:
        return (
            super().get_queryset().select_related("signature__signer").defer("signature__content")
        )

    @extend_schema(request=NewReportSerializer)
    def create(self, request: Request) -> Response:
        """Start a session's report, or without a session a device's validation report."""
        fields = self.validated(NewReportSerializer, request.data)
        access_to(self.user, fields["study"], Permission.COLLECT)
        report = services.report_start(user=self.user, **fields)
        return self.respond(fetch(self.user, Report, report.pk)[0], 201)

    def perform_update(self, serializer: Any) -> None:
        services.report_interpret(serializer.instance, **serializer.validated_data)

    @extend_schema(responses=ReportContentSerializer)
    @action(detail=True)
    def content(self, request: Request, pk: int) -> Response:
        """All that the report says."""
        document = document_of(report := self.get_object(), self.user)
        changes = services.changes_since_signing(report)
        return Response({"document": document, "digest": digest(document), "changes": changes})

    @extend_schema(
        parameters=[CopySerializer], responses={(200, "application/pdf"): OpenApiTypes.BINARY}
    )
    @action(detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponse:
        """The named copies need the identities permission."""
        report, copy = (
            self.get_object(),
            self.validated(CopySerializer, request.query_params)["copy"],
        )
        return report_download(report, access_to(self.user, report), copy)

    @extend_schema(request=SigningSerializer)
    @action(detail=True, methods=["post"])
    def sign(self, request: Request, pk: int) -> Response:
        """Sign and freeze it. A wrong password counts towards the lock-out."""
        report, fields = self.get_object(), self.validated(SigningSerializer, request.data)
        return self.respond(signing.report_sign(request._request, report, user=self.user, **fields))

    @extend_schema(request=ReasonSerializer, responses={201: ReportSerializer})
    @action(detail=True, methods=["post"])
    def amend(self, request: Request, pk: int) -> Response:
        """Start the next version."""
        report, fields = self.get_object(), self.validated(ReasonSerializer, request.data)
        return self.respond(services.report_amend(report, user=self.user, **fields), 201)
