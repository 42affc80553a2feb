"""Choosing final scorings, and asking for a model to be fitted or tested on them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from django.core.exceptions import ValidationError
from django.db.models import Exists, F, OuterRef, QuerySet

from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.model import model_card
from webapp.accounts.models import User
from webapp.analysis.model_registry import active_model
from webapp.analysis.models import AnnotationSet, StudyModel
from webapp.audit.trail import write_transaction
from webapp.jobs.services import job_enqueue
from webapp.learning.models import Training, TrainingSet
from webapp.studies.access import unhidden
from webapp.studies.models import Study


def final_sets(study: Study) -> QuerySet[AnnotationSet]:
    """Each recording's newest final scoring that still applies."""
    finals = AnnotationSet.objects.filter(
        is_final=True, withdrawn_reason="", time_scale=F("recording__time_scale")
    )
    newer = finals.filter(recording=OuterRef("recording"), pk__gt=OuterRef("pk"))
    return (
        finals.filter(~Exists(newer), recording__set_aside_reason="")
        .filter(**{AnnotationSet.study_path: study})
        .select_related("recording__session__subject")
        .order_by("recording__session__subject__code", "recording")
    )


def training_start(
    *, study: Study, annotation_sets: Sequence[AnnotationSet], recipe: Recipe, user: User
) -> Training:
    recipe.check_installed()
    recipe.splits(len({each.recording.session.subject_id for each in annotation_sets}))
    fields = {"recipe_json": asdict(recipe), "description": recipe.description}
    return _enqueue(study, annotation_sets, user, "Training a model", fields)


def testing_start(
    *, study: Study, annotation_sets: Sequence[AnnotationSet], model: StudyModel | None, user: User
) -> Training:
    """`model` is None for the release's default."""
    if model and model.study_id != study.pk:
        raise ValidationError({"model": "This model belongs to another study."})
    title = model or f"{model_card().name} {model_card().version}"
    fields = {"model": model, "description": f"{title}, as it is"}
    return _enqueue(study, annotation_sets, user, "Testing a model", fields)


@write_transaction()
def _enqueue(
    study: Study,
    sets: Sequence[AnnotationSet],
    user: User,
    title: str,
    fields: Mapping[str, object],
) -> Training:
    offered = set(unhidden(user, final_sets(study)).values_list("pk", flat=True))
    if misfit := next((each for each in sets if each.pk not in offered), None):
        message = f"Set {misfit.pk} is not the final scoring of a recording in this study."
        raise ValidationError({"annotation_sets": message})
    if not sets:
        raise ValidationError({"annotation_sets": "Choose at least one scoring."})
    job = job_enqueue(study=study, kind="training", title=title, user=user)
    training = Training(study=study, job=job, reference=active_model(study)).store(**fields)
    TrainingSet.objects.bulk_create(
        TrainingSet(training=training, annotation_set=each) for each in dict.fromkeys(sets)
    )
    return training
