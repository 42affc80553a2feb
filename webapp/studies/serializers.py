from typing import Any

from rest_framework import serializers

from webapp.audit.models import AuditEntry
from webapp.studies.models import Identity, Membership, Session, Study, Subject
from webapp.studies.scoped_api import ScopedSerializer


class StudySerializer(ScopedSerializer):
    fixed_fields = ("is_simulated",)

    class Meta:
        model = Study
        fields = [
            "id",
            "code",
            "title",
            "description",
            "time_zone",
            "is_simulated",
            "requires_consent",
            "requires_totp",
        ]


class MembershipSerializer(ScopedSerializer):
    username = serializers.CharField(source="user.username", read_only=True)
    full_name = serializers.CharField(source="user.full_name", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "study", "username", "full_name", "role", "can_view_identities"]
        read_only_fields = ["study"]


class NewMemberSerializer(ScopedSerializer):
    username = serializers.CharField(max_length=150)
    full_name = serializers.CharField(max_length=150, required=False, allow_blank=True)

    class Meta:
        model = Membership
        fields = ["study", "username", "full_name", "role", "can_view_identities"]


class AddedMemberSerializer(serializers.Serializer[Any]):
    membership = MembershipSerializer()
    password_path = serializers.CharField(
        allow_null=True, help_text="For a new account, where its owner chooses a password."
    )


class SubjectSerializer(ScopedSerializer):
    fixed_fields = ("study",)

    class Meta:
        model = Subject
        read_only_fields = ["standing", "enrolled_on", "ended_on", "end_reason", "data_use"]
        fields = ["id", "study", "code", "sex", "notes", "site", "group", *read_only_fields]


class IdentitySerializer(ScopedSerializer):
    class Meta:
        model = Identity
        fields = ["full_name", "birth_date", "record_number", "contact", "entered_at"]
        read_only_fields = ["entered_at"]


class SessionSerializer(ScopedSerializer):
    fixed_fields = ("subject", "protocol")

    class Meta:
        model = Session
        fields = ["id", "subject", "protocol", "date", "visit", "notes", "is_cancelled"]


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    study = serializers.IntegerField(source="study_id")
    changes = serializers.DictField(help_text="[old, new] by field name.")

    class Meta:
        model = AuditEntry
        fields = [
            "id",
            "time",
            "actor_name",
            "study",
            "action",
            "object_type",
            "object_id",
            "object_label",
            "changes",
            "reason",
            "hash",
        ]
