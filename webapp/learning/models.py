from typing import Any

from django.db import models
from django.urls import reverse

from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.learning.recipe import Recipe, Split
from webapp.analysis.models import AnnotationSet, StudyModel
from webapp.jobs.models import Job
from webapp.studies.models import InStudy, Study


class Training(InStudy):
    """A model fitted on final scorings and tested on them; or, without a recipe, only tested.

    `model` is the one that it made or tested, and `reference` the one that was active when it was
    asked for. Either is null for the release's default, which `titles` then names.
    """

    study_path = "study"
    audit_ignored = ("evaluations",)

    study = models.ForeignKey(Study, models.PROTECT, related_name="trainings")
    job = models.OneToOneField(Job, models.PROTECT, related_name="training")
    recipe_json = models.JSONField("recipe", default=dict, blank=True)
    description = models.CharField(max_length=300)
    model = models.ForeignKey(
        StudyModel, models.PROTECT, null=True, blank=True, related_name="trainings"
    )
    reference = models.ForeignKey(
        StudyModel, models.PROTECT, null=True, blank=True, related_name="+"
    )
    # The rest is filled in when the job is done.
    titles = models.JSONField(default=dict, blank=True)
    evaluations = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return f"{'Training' if self.recipe_json else 'Test'} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("learning:training", args=[self.pk])

    @property
    def recipe(self) -> Recipe | None:
        return recipe_from(self.recipe_json) if self.recipe_json else None


class TrainingSet(InStudy):
    study_path = "training__study"
    created_with_parent = True

    training = models.ForeignKey(Training, models.PROTECT, related_name="sets")
    annotation_set = models.ForeignKey(AnnotationSet, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Set {self.annotation_set_id} in training {self.training_id}"


def recipe_from(fields: dict[str, Any]) -> Recipe:
    within = tuple(map(Split, sorted(fields.get("within_subjects", ()))))
    typed: dict[str, Any] = {"method": Method(fields["method"]), "within_subjects": within}
    return Recipe(**fields | typed)
