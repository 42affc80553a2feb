from math import isnan
from typing import Any

from rest_framework import serializers

from webapp.accounts.models import User
from webapp.accounts.services import find_user
from webapp.analysis.models import AnnotationSet
from webapp.common.api import FiniteFloatField
from webapp.recordings.serializers import ReasonSerializer
from webapp.review.agreement import Agreement
from webapp.review.editing import Edit
from webapp.review.models import Assignment, Review, Verdict
from webapp.studies.models import Study
from webapp.studies.scoped_api import ScopedSerializer, VisibleRelatedField

_MOST_EDITS = 100
_LONGEST_COMMENT = 20_000  # an adjudicator's holds those of all the scorers
_PLAIN_NAME = r"^[A-Za-z0-9-]{1,40}\Z"


class TeammateField(serializers.CharField):
    """A username. One from outside the caller's studies is refused like one that does not exist."""

    def run_validation(self, data: Any = serializers.empty) -> User | None:
        if (username := super().run_validation(data)) is None:
            return None
        studies = self.context["request"].user.memberships.values("study")
        person = find_user(username)
        if not (person and person.memberships.filter(study__in=studies).exists()):
            raise serializers.ValidationError(f"Nobody in the study is named “{username}”.")
        return person


class AssignmentSerializer(serializers.ModelSerializer[Assignment]):
    user = serializers.CharField(source="user.username")
    recording = serializers.IntegerField(source="review.recording_id")

    class Meta:
        model = Assignment
        fields = ["id", "review", "recording", "user", "duty", "status"]


class ReviewSerializer(serializers.ModelSerializer[Review]):
    assignments = AssignmentSerializer(many=True)

    class Meta:
        model = Review
        fields = [
            "id",
            "recording",
            "mode",
            "hides_machine",
            "run",
            "epoch_origin_s",
            "due_on",
            "status",
            "cancelled_reason",
            "created_at",
            "assignments",
        ]


class NewReviewSerializer(ScopedSerializer):
    scorers = serializers.ListField(child=TeammateField(), max_length=100)
    verifier = TeammateField(required=False, allow_null=True)
    adjudicator = TeammateField(required=False, allow_null=True)

    class Meta:
        model = Review
        fields = [
            "recording",
            "mode",
            "scorers",
            "verifier",
            "adjudicator",
            "hides_machine",
            "due_on",
        ]


class NewScorerSerializer(serializers.Serializer[Any]):
    person = TeammateField()


class HandOverSerializer(ReasonSerializer):
    person = TeammateField(allow_null=True, default=None)


class MarkValuesSerializer(serializers.Serializer[Any]):
    onset_s = FiniteFloatField(min_value=0, help_text="An epoch's times follow from its key.")
    duration_s = FiniteFloatField(min_value=0)
    label = serializers.CharField(max_length=40)  # type: ignore[assignment]
    channels = serializers.ListField(
        child=serializers.CharField(trim_whitespace=False),
        default=list,
        help_text="By name. None means all.",
    )
    comment = serializers.CharField(
        max_length=_LONGEST_COMMENT, allow_blank=True, trim_whitespace=False, default=""
    )
    verdict = serializers.ChoiceField(Verdict.choices, default=Verdict.ACCEPTED.value)


class MarkSerializer(MarkValuesSerializer):
    key = serializers.CharField()
    edit = serializers.CharField(help_text="Name this in `replaces` to change the mark.")
    dispute = serializers.CharField(help_text="Shared by the versions of one disagreement.")
    proposer = serializers.IntegerField(allow_null=True, help_text="The assignment it came from.")
    confidence = serializers.FloatField(allow_null=True)


class EditSerializer(serializers.Serializer[Any]):
    id = serializers.RegexField(_PLAIN_NAME, help_text="Random. Sending it again does no harm.")
    key = serializers.RegexField(
        _PLAIN_NAME, help_text="Random for a new event; `epoch-N` for a stage."
    )
    replaces = serializers.ListField(
        child=serializers.CharField(max_length=40, allow_blank=True),
        default=lambda: [""],
        help_text="The mark's `edit` as you last saw it, and your own later ones.",
    )
    values = MarkValuesSerializer()

    def validate(self, attrs: dict[str, Any]) -> Edit:
        return Edit(**attrs)


class SinceSerializer(serializers.Serializer[Any]):
    since = serializers.IntegerField(
        min_value=0, max_value=2**31 - 1, default=0, help_text="The last `revision` you were given."
    )


class EditsSerializer(SinceSerializer):
    edits = serializers.ListField(child=EditSerializer(), max_length=_MOST_EDITS)


class RefusalSerializer(serializers.Serializer[Any]):
    edit = serializers.CharField()
    reason = serializers.CharField()
    is_conflict = serializers.BooleanField()


class WorkingCopySerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField()
    why_locked = serializers.CharField(help_text="Empty if it can be edited.")
    marks = MarkSerializer(many=True, help_text="Those changed after `since`.")
    refusals = RefusalSerializer(many=True)


class SubmitSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="Refused unless it is the newest.")


class PairSerializer(serializers.Serializer[Any]):
    reference = VisibleRelatedField(queryset=AnnotationSet.objects.all())
    compared = VisibleRelatedField(queryset=AnnotationSet.objects.all())


class StudyChoiceSerializer(serializers.Serializer[Any]):
    study = VisibleRelatedField(queryset=Study.objects.all())


class FigureField(serializers.FloatField):
    """Null where there is nothing to divide by."""

    def __init__(self) -> None:
        super().__init__(allow_null=True)

    def to_representation(self, value: float) -> float | None:  # type: ignore[override]
        return None if isnan(value) else value


class EventAgreementSerializer(serializers.Serializer[Any]):
    found = serializers.IntegerField()
    missed = serializers.IntegerField()
    extra = serializers.IntegerField()
    sensitivity = FigureField()
    precision = FigureField()
    f1 = FigureField()
    kappa = FigureField()


class StageAgreementSerializer(serializers.Serializer[Any]):
    epoch_count = serializers.IntegerField()
    accuracy = FigureField()
    kappa = FigureField()
    table = serializers.ListField(
        child=serializers.ListField(child=serializers.IntegerField()),
        help_text="Epochs, with the reference's W, N1, N2, N3 and R as rows.",
    )


class AgreementSerializer(serializers.Serializer[Agreement]):
    reference = serializers.CharField()
    compared = serializers.CharField()
    conditions = serializers.CharField()
    recording_count = serializers.IntegerField()
    events = serializers.DictField(child=EventAgreementSerializer(), help_text="By label.")
    stages = StageAgreementSerializer()
