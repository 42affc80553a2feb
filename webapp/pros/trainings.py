"""A recogniser fitted on a study's reviewed events."""

from collections.abc import Callable, Sequence
from functools import partial

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from signal_engine.core.fingerprints import fingerprint
from signal_engine.core.marked import MarkedRecording
from signal_engine.core.model import Model
from signal_engine.core.model_card import Dataset
from signal_engine.core.recording import Annotation
from signal_engine.core.results import Progress, part_of
from signal_engine.patterns.cepstra import Bands
from signal_engine.patterns.kinds import Pattern, patterns_of
from webapp.accounts.models import User
from webapp.analysis.execution import present_signals
from webapp.analysis.model_registry import PATTERN_RECOGNISER, SEIZURE_DETECTOR, model_keep
from webapp.analysis.models import AnnotationSet, Event, StudyModel
from webapp.audit.trail import write_transaction
from webapp.jobs.models import Job
from webapp.jobs.services import job_enqueue
from webapp.pros.models import PatternTraining, PatternTrainingSet
from webapp.review.results import final_sets, require_final, still_final
from webapp.studies.access import unhidden
from webapp.studies.models import Study


def offered_sets(study: Study, user: User) -> QuerySet[AnnotationSet]:
    return unhidden(user, final_sets(study, SEIZURE_DETECTOR))


def event_counts(sets: Sequence[AnnotationSet] | QuerySet[AnnotationSet]) -> dict[Pattern, int]:
    labels = list(Event.objects.filter(annotation_set__in=sets).values_list("label", flat=True))
    by_label = {label: patterns_of(label) for label in set(labels)}
    return {each: sum(each in by_label[label] for label in labels) for each in Pattern}


@write_transaction()
def training_start(
    *,
    study: Study,
    pattern: str,
    user: User,
    annotation_sets: Sequence[AnnotationSet] | None = None,
) -> PatternTraining:
    """Without `annotation_sets`, on every final scoring of a monitoring session."""
    offered = offered_sets(study, user)
    sets = list(dict.fromkeys(offered if annotation_sets is None else annotation_sets))
    require_final(sets, offered)
    if not event_counts(sets)[Pattern(pattern)]:
        raise ValidationError({"pattern": "None of these scorings has an event of this pattern."})
    title = f"Training a recogniser of {pattern.upper()}"
    job = job_enqueue(study=study, kind="pattern_training", title=title, user=user)
    training = PatternTraining(study=study, job=job).store(pattern=pattern)
    PatternTrainingSet.objects.bulk_create(
        PatternTrainingSet(training=training, annotation_set=each) for each in sets
    )
    return training


def execute_training(job: Job, progress: Progress) -> Callable[[], None]:
    from signal_engine.patterns.learning.examples import examples_of
    from signal_engine.patterns.learning.learn import Source, learn_pattern  # slow to import

    training, study = job.pattern_training, job.study
    chosen = training.sets.values_list("annotation_set", flat=True)
    sets = still_final(chosen, final_sets(study, SEIZURE_DETECTOR))
    recordings = [_marked(each, lambda _: progress(0)) for each in sets]
    examples = examples_of(recordings, Bands.LOW, part_of(progress, 0, 0.3))
    data = Dataset(
        f"Study {study.code}",
        f"{len(sets)} recordings; events that the detector did not propose may be unmarked",
        "Labelled by the study's final scorings.",
        "The study's own",
    )
    source = Source(data, study.is_simulated, tuple(each.fingerprint for each in recordings))
    model = learn_pattern(examples, Pattern(training.pattern), source, part_of(progress, 0.3, 1))
    return partial(_save, training, model)


def _marked(annotation_set: AnnotationSet, progress: Progress) -> MarkedRecording:
    recording = annotation_set.recording
    return MarkedRecording(
        name=f"Recording {recording.pk}",
        subject=recording.session.subject.code,
        recording=present_signals(recording, progress),
        marks=tuple(
            Annotation(each.onset_s, each.duration_s, each.label, channels=tuple(each.channels))
            for each in annotation_set.events.all()
        ),
        fingerprint=fingerprint(recording.sha256),
    )


def _save(training: PatternTraining, model: Model) -> None:
    kept = model_keep(
        model,
        study=training.study,
        source=StudyModel.Source.TRAINED,
        needed_roles=(),
        user=training.job.created_by,
        kind=PATTERN_RECOGNISER,
    )
    training.store(model=kept)
