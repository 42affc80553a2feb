from typing import Any

from rest_framework import serializers

from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S, Method
from signal_engine.microsleep.learning import recipe
from webapp.analysis.models import Activation, AnnotationSet, StudyModel
from webapp.jobs.api import JobSerializer
from webapp.learning.adding import SHIPPED_CHOICES
from webapp.learning.forms import WITHIN_CHOICES
from webapp.learning.models import Training
from webapp.studies.models import Study
from webapp.studies.scoped_api import ScopedSerializer, VisibleRelatedField


class InStudySerializer(serializers.Serializer[Any]):
    study = VisibleRelatedField(queryset=Study.objects.all())


class StudyModelSerializer(serializers.ModelSerializer[StudyModel]):
    card = serializers.DictField(source="snapshot.card_json")
    needed_roles = serializers.ListField(child=serializers.CharField())
    created_by = serializers.CharField(source="created_by.username")

    class Meta:
        model = StudyModel
        fields = [
            *("id", "study", "kind", "title", "source", "sha256", "needed_roles", "card"),
            *("created_by", "created_at"),
        ]


class NewStudyModelSerializer(InStudySerializer):
    file = serializers.FileField(required=False, help_text="An ONNX file.")
    card = serializers.FileField(required=False, help_text="Its card, as JSON.")
    shipped = serializers.ChoiceField(SHIPPED_CHOICES, required=False, help_text="Or one of these.")


class ActivationSerializer(serializers.ModelSerializer[Activation]):
    created_by = serializers.CharField(source="created_by.username")

    class Meta:
        model = Activation
        fields = [
            "id",
            "study",
            "kind",
            "model",
            "is_rollback",
            "reason",
            "created_by",
            "created_at",
        ]


class NewActivationSerializer(ScopedSerializer):
    class Meta:
        model = Activation
        fields = ["study", "model", "reason"]
        extra_kwargs = {"model": {"required": True, "help_text": "Null for the default model."}}


class RollBackSerializer(InStudySerializer):
    reason = serializers.CharField(max_length=300)


class RerunSerializer(serializers.Serializer[Any]):
    runs = serializers.ListField(child=serializers.IntegerField(), help_text="Those it started.")


class TrainingSerializer(serializers.ModelSerializer[Training]):
    job = JobSerializer(help_text="Status and progress. Cancel and retry under `/jobs/`.")
    recipe = serializers.DictField(source="recipe_json", help_text="Empty for a test.")
    annotation_sets = serializers.SerializerMethodField()
    titles = serializers.DictField(child=serializers.CharField())
    evaluations = serializers.ListField(child=serializers.DictField())

    class Meta:
        model = Training
        fields = [
            *("id", "study", "job", "description", "recipe", "annotation_sets", "model"),
            *("reference", "titles", "evaluations"),
        ]

    def get_annotation_sets(self, training: Training) -> list[int]:
        return sorted(each.annotation_set_id for each in training.sets.all())


class _ChosenSetsSerializer(InStudySerializer):
    annotation_sets = serializers.ListField(
        child=VisibleRelatedField(queryset=AnnotationSet.objects.all()),
        required=False,
        help_text="Left out, every final scoring of the study.",
    )


class NewTestSerializer(_ChosenSetsSerializer):
    model = VisibleRelatedField(
        queryset=StudyModel.objects.all(), allow_null=True, help_text="Null for the default model."
    )


class NewTrainingSerializer(_ChosenSetsSerializer):
    method = serializers.ChoiceField([each.value for each in Method], default=Method.CONTEXT.value)
    epoch_s = serializers.ChoiceField(EPOCH_LENGTHS_S, required=False)
    selector = serializers.ChoiceField(list(recipe.SELECTORS), required=False)
    width = serializers.IntegerField(required=False)
    passes = serializers.IntegerField(required=False)
    within_subjects = serializers.ListField(
        child=serializers.ChoiceField(WITHIN_CHOICES), required=False
    )
