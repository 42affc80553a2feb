"""Choosing final scorings, and asking for a model to be fitted or tested on them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.model import model_card
from webapp.accounts.models import User
from webapp.analysis.model_registry import active_model, require_own_scorer
from webapp.analysis.models import AnnotationSet, StudyModel
from webapp.audit.trail import write_transaction
from webapp.jobs.services import job_enqueue
from webapp.learning.models import Training, TrainingSet
from webapp.review.results import final_sets, require_final
from webapp.studies.access import unhidden
from webapp.studies.models import Study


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
    require_own_scorer(study, model)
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
    require_final(sets, unhidden(user, final_sets(study)))
    job = job_enqueue(study=study, kind="training", title=title, user=user)
    training = Training(study=study, job=job, reference=active_model(study)).store(**fields)
    TrainingSet.objects.bulk_create(
        TrainingSet(training=training, annotation_set=each) for each in dict.fromkeys(sets)
    )
    return training
