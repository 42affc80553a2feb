from typing import Any

from rest_framework import serializers

from webapp.common.api import FiniteFloatField
from webapp.imports.models import DeviceProfile, Upload
from webapp.jobs.api import JobSerializer
from webapp.recordings.models import ROLE_CHOICES
from webapp.recordings.serializers import FileNameMixin
from webapp.studies.models import Session
from webapp.studies.scoped_api import ScopedSerializer, VisibleRelatedField


class AnswersField(serializers.DictField):
    child = serializers.CharField(max_length=100)

    def to_internal_value(self, data: Any) -> dict[str, str]:
        answers: dict[str, str] = super().to_internal_value(data)
        if len(answers) > 20 or not all(key.isascii() and key.isidentifier() for key in answers):
            raise serializers.ValidationError("Give answers by the keys of their questions.")
        return answers


class QuestionSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    text = serializers.CharField()
    choices = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text="[answer, description] pairs; empty if the answer is typed.",
    )


class NewUploadSerializer(ScopedSerializer):
    answers = AnswersField(required=False, help_text='Known already, such as {"rate_hz": "250"}.')

    class Meta:
        model = Upload
        fields = ["session", "file_name", "size_bytes", "fingerprint", "answers"]


class UploadSerializer(FileNameMixin, serializers.ModelSerializer[Upload]):
    received_bytes = serializers.IntegerField(help_text="Where the next chunk starts.")
    question = QuestionSerializer(allow_null=True)
    job = JobSerializer(allow_null=True, help_text="Reads a large file.")

    class Meta:
        model = Upload
        fields = [
            "id",
            "session",
            "file_name",
            "size_bytes",
            "received_bytes",
            "status",
            "question",
            "error",
            "job",
            "recording",
            "annotation_set",
            "is_repeat",
        ]


class OffsetSerializer(serializers.Serializer[Any]):
    offset = serializers.IntegerField(min_value=0, help_text="The upload's `received_bytes`.")


class AnswerSerializer(serializers.Serializer[Any]):
    answer = serializers.CharField(max_length=100)


class WholeFileSerializer(serializers.Serializer[Any]):
    session = VisibleRelatedField(queryset=Session.objects.all())
    file = serializers.FileField(allow_empty_file=True)
    answers = AnswersField(required=False, help_text="As form fields such as `answers.rate_hz`.")


class DescriptionSerializer(serializers.Serializer[Any]):
    """What is left out stays as it was read."""

    roles = serializers.ListField(
        child=serializers.ChoiceField(ROLE_CHOICES), required=False, help_text="One a channel."
    )
    units = serializers.ListField(
        child=serializers.CharField(max_length=40, allow_blank=True),
        required=False,
        help_text="One a channel. They relabel the numbers and do not convert them.",
    )
    rate_hz = FiniteFloatField(required=False, help_text="Of the fastest channel; others follow.")
    start_date = serializers.DateField(required=False, allow_null=True)
    start_time = serializers.TimeField(required=False, allow_null=True)
    profile_name = serializers.CharField(
        max_length=80, required=False, help_text="Keep the description as a device profile."
    )


class DeviceProfileSerializer(serializers.ModelSerializer[DeviceProfile]):
    class Meta:
        model = DeviceProfile
        fields = ["id", "study", "name", "format", "labels", "roles", "units", "answers", "rate_hz"]
