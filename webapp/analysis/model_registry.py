"""A study's models, and which of them its new runs use."""

import hashlib
import json
from collections.abc import Iterable

from django.core.exceptions import ValidationError

from signal_engine.core.model import Model
from signal_engine.core.model_card import ModelCard
from webapp.accounts.models import User
from webapp.analysis.models import Activation, ModelFile, ModelVersion, StudyModel
from webapp.audit.trail import write_transaction
from webapp.studies.models import Study

SLEEP_SCORER = "microsleep"
EYE_DETECTOR = "eyes"
MOTION_REMOVER = "motion"
SEIZURE_DETECTOR = "seizures"
PATTERN_RECOGNISER = "patterns"


def card_snapshot(card: ModelCard) -> ModelVersion:
    text = json.dumps(card.to_dict(), sort_keys=True)
    version, _ = ModelVersion.objects.get_or_create(
        card_sha256=hashlib.sha256(text.encode()).hexdigest(),
        defaults={"card_json": json.loads(text)},
    )
    return version


@write_transaction()
def model_keep(
    model: Model,
    *,
    study: Study,
    source: str,
    needed_roles: Iterable[str],
    user: User,
    kind: str = SLEEP_SCORER,
) -> StudyModel:
    """The same weights with the same card are kept once."""
    snapshot = card_snapshot(model.card)
    if kept := study.models.filter(snapshot=snapshot).first():
        return kept
    kept = StudyModel(study=study, snapshot=snapshot, created_by=user).store(
        kind=kind,
        source=source,
        title=f"{model.card.name} {model.card.version}"[:200],
        sha256=model.card.sha256,
        needed_roles=list(map(str, needed_roles)),
    )
    ModelFile.objects.bulk_create([ModelFile(model=kept, onnx=model.weights)])
    return kept


def active_model(study: Study, kind: str = SLEEP_SCORER) -> StudyModel | None:
    """None stands for the release's default."""
    newest = study.activations.filter(kind=kind).select_related("model").order_by("pk").last()
    return newest.model if newest else None


def models_in_turn(study: Study) -> list[StudyModel | None]:
    """From the default to the active one, without those that were rolled back."""
    turns: list[StudyModel | None] = [None]
    for each in study.activations.filter(kind=SLEEP_SCORER).select_related("model").order_by("pk"):
        turns = turns[:-1] if each.is_rollback else [*turns, each.model]
    return turns


def require_own_scorer(study: Study, model: StudyModel | None) -> None:
    if model and model.study_id != study.pk:
        raise ValidationError({"model": "This model belongs to another study."})
    if model and model.kind != SLEEP_SCORER:
        raise ValidationError({"model": "This is a pattern recogniser; a PROS profile chooses it."})


@write_transaction()
def model_activate(
    *, study: Study, model: StudyModel | None, reason: str, user: User
) -> Activation:
    require_own_scorer(study, model)
    if model == active_model(study):
        raise ValidationError("This model is already the active one.")
    return Activation(study=study, model=model, created_by=user).store(
        kind=SLEEP_SCORER, reason=reason
    )


@write_transaction()
def model_roll_back(*, study: Study, reason: str, user: User) -> Activation:
    """Each roll-back goes one step further back."""
    if len(turns := models_in_turn(study)) < 2:
        raise ValidationError("There is no earlier model to go back to.")
    return Activation(study=study, model=turns[-2], created_by=user).store(
        kind=SLEEP_SCORER, reason=reason, is_rollback=True
    )
