"""The job that fits a model on a study's final scorings, or tests one on them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from signal_engine.core.fingerprints import fingerprint
from signal_engine.core.model import Model, shipped_model
from signal_engine.core.results import Progress, part_of
from signal_engine.microsleep.learning.cards import Provenance, with_card
from signal_engine.microsleep.learning.contenders import Contender, evaluate, model_contender
from signal_engine.microsleep.learning.labels import LabelledRecording, label_seconds
from signal_engine.microsleep.learning.learn import learn
from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.learning.scores import MODEL, REFERENCE, Evaluation
from signal_engine.microsleep.model import DEFAULT_MODEL
from signal_engine.microsleep.networks import Networks
from signal_engine.preprocessing import whole_seconds
from webapp.analysis.execution import present_signals
from webapp.analysis.model_registry import model_keep
from webapp.analysis.models import StudyModel
from webapp.jobs.models import Job
from webapp.learning.models import Training, TrainingSet
from webapp.review.results import FinalScoring, final_scoring, final_sets, still_final

_READING_SHARE = 0.02


def execute_training(job: Job, progress: Progress) -> Callable[[], None]:
    training = job.training
    scorings = list(_final_scorings(training))
    recordings = [_labelled(each, lambda _: progress(0)) for each in scorings]
    contenders = {REFERENCE: _contender(training.reference)}
    rest = part_of(progress, _READING_SHARE, 1.0)
    if recipe := training.recipe:
        learned = learn(recordings, recipe, contenders, rest)
        model = with_card(learned, recipe, recordings, _provenance(training, recipe, scorings))
        titles = {MODEL: f"{model.card.name} {model.card.version}"}
        return partial(_save, training, learned.evaluations, titles | _titles(contenders), model)
    others = {} if training.model == training.reference else contenders
    contenders = {MODEL: _contender(training.model), **others}
    return partial(_save, training, [evaluate(recordings, contenders, rest)], _titles(contenders))


def _final_scorings(training: Training) -> Iterator[FinalScoring]:
    chosen = training.sets.values_list("annotation_set", flat=True)
    sets = still_final(chosen, final_sets(training.study))
    return filter(None, (final_scoring(each.recording) for each in sets))


def _labelled(scoring: FinalScoring, progress: Progress) -> LabelledRecording:
    recording = scoring.annotation_set.recording
    signals = present_signals(recording, progress)
    return LabelledRecording(
        name=f"Recording {recording.pk}",
        subject=recording.session.subject.code,
        fingerprint=fingerprint(recording.sha256),
        recording=signals,
        states=label_seconds(scoring.events(), whole_seconds(signals.duration_s)),
    )


def _contender(model: StudyModel | None) -> Contender:
    if model is None:
        return model_contender(shipped_model(DEFAULT_MODEL))
    fitted_on = TrainingSet.objects.filter(training__model=model).exclude(training__recipe_json={})
    subjects = fitted_on.values_list("annotation_set__recording__session__subject__code", flat=True)
    return model_contender(model.to_engine(), set(subjects))


def _titles(contenders: dict[str, Contender]) -> dict[str, str]:
    return {name: each.title for name, each in contenders.items()}


def _provenance(training: Training, recipe: Recipe, scorings: Sequence[FinalScoring]) -> Provenance:
    study = training.study
    limits = []
    if steered := sum(not each.submission.was_machine_hidden for each in scorings):
        limits.append(
            f"{steered} of the {len(scorings)} scorings were made with the machine's events in "
            "sight, and may lean towards them."
        )
    return Provenance(
        name=f"Study {study.code}",
        credit="Labelled by the study's final scorings.",
        is_simulated=study.is_simulated,
        rebuild_command=f"auricle train microsleep FOLDER {recipe.options}",
        limits=tuple(limits),
    )


def _save(
    training: Training,
    evaluations: Sequence[Evaluation],
    titles: dict[str, str],
    made: Model | None = None,
) -> None:
    model = training.model
    if made:
        model = model_keep(
            made,
            study=training.study,
            source=StudyModel.Source.TRAINED,
            needed_roles=Networks(made.weights).layout.roles,
            user=training.job.created_by,
        )
    training.store(model=model, titles=titles, evaluations=[x.to_dict() for x in evaluations])
