from typing import Any

from django.db.models import QuerySet
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from webapp.accounts.api import signed_in_user
from webapp.audit.models import AuditEntry
from webapp.common.api import IdFilter
from webapp.studies import serializers, services
from webapp.studies.access import Permission, require_site_admin, visible_trail
from webapp.studies.models import Membership, Session, Study, Subject
from webapp.studies.scoped_api import EditableViewSet


class StudyViewSet(EditableViewSet):
    """The studies you belong to. Site administrators create them."""

    model = Study
    serializer_class = serializers.StudySerializer
    search_fields = ["code", "title"]

    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        require_site_admin(self.user)
        serializer.instance = services.study_create(creator=self.user, **serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        services.study_update(serializer.instance, user=self.user, **serializer.validated_data)


class MembershipViewSet(mixins.DestroyModelMixin, EditableViewSet):
    """Who is in a study, and in what role."""

    model = Membership
    serializer_class = serializers.MembershipSerializer
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["user__username", "user__full_name"]

    def get_queryset(self) -> QuerySet[Membership]:
        return super().get_queryset().select_related("user")

    @extend_schema(
        request=serializers.NewMemberSerializer, responses={201: serializers.AddedMemberSerializer}
    )
    def create(self, request: Request) -> Response:
        """Add a person. An account is made if the username is new."""
        fields = self.validated_new_row(serializers.NewMemberSerializer)
        membership, path = services.member_add(**fields)
        added = {"membership": membership, "password_path": path}
        return Response(serializers.AddedMemberSerializer(added).data, status=201)

    def perform_update(self, serializer: Any) -> None:
        services.member_update(serializer.instance, **serializer.validated_data)

    def perform_destroy(self, instance: Membership) -> None:
        services.member_remove(instance)


class SubjectViewSet(EditableViewSet):
    """Subjects, by code."""

    model = Subject
    serializer_class = serializers.SubjectSerializer
    write_permission = Permission.COLLECT
    parent_field = "study"
    id_filters = {"study": "study"}
    search_fields = ["code"]

    @action(detail=True, serializer_class=serializers.IdentitySerializer)
    def identity(self, request: Request, pk: int) -> Response:
        """Who the subject is. Needs the identities permission, and is put in the audit trail."""
        versions = services.identity_versions(self.get_object(Permission.VIEW_IDENTITIES))
        if not versions:
            raise exceptions.NotFound("No identity has been entered for this subject.")
        return self.respond(versions[0])

    @extend_schema(responses={201: serializers.IdentitySerializer})
    @identity.mapping.post
    def enter_identity(self, request: Request, pk: int) -> Response:
        """Enter a new version of the identity. Earlier versions are kept."""
        subject = self.get_object(Permission.VIEW_IDENTITIES)
        fields = self.validated(serializers.IdentitySerializer, request.data)
        return self.respond(services.identity_enter(subject=subject, user=self.user, **fields), 201)


class SessionViewSet(EditableViewSet):
    """Visits under a protocol."""

    model = Session
    serializer_class = serializers.SessionSerializer
    write_permission = Permission.COLLECT
    parent_field = "subject"
    id_filters = {"study": "subject__study", "subject": "subject"}
    search_fields = ["subject__code", "visit"]


class AuditEntryFilters(FilterSet):  # type: ignore[misc]
    study = IdFilter(field_name="study_id")
    object_id = IdFilter()

    class Meta:
        model = AuditEntry
        fields = ["action", "object_type"]


class AuditEntryViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[AuditEntry]):
    """The trail of the studies in which you are an admin or a monitor, oldest first.

    Entries about scorings that a review's blinding hides from you are left out.
    """

    queryset = AuditEntry.objects.none()
    serializer_class = serializers.AuditEntrySerializer
    filterset_class = AuditEntryFilters
    search_fields = ["actor_name", "object_label", "reason"]

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return visible_trail(signed_in_user(self.request)).order_by("pk")
