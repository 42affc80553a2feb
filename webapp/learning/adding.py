"""Models that a study did not train: an uploaded file, or one that came with Auricle."""

import re
from dataclasses import replace
from hashlib import sha256
from pathlib import PurePath
from typing import TypeAlias

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile

from signal_engine.core.errors import InputError
from signal_engine.core.model import LARGEST_CARD_BYTES, LARGEST_MODEL_BYTES, Model, shipped_model
from signal_engine.core.model_card import ModelCard, card_without_evidence
from signal_engine.microsleep.model import SHIPPED_MODELS
from signal_engine.microsleep.networks import Networks
from webapp.accounts.models import User
from webapp.analysis.model_registry import model_keep
from webapp.analysis.models import StudyModel
from webapp.studies.models import Study

_File: TypeAlias = "UploadedFile[bytes]"

_UPLOADED = " (uploaded, by its own card)"
_UNCHECKED = (
    "This card came with an uploaded file. What it says, its evidence too, was not checked."
)

SHIPPED_CHOICES = [(name, name) for name in SHIPPED_MODELS]


def model_add(
    *,
    study: Study,
    user: User,
    file: "_File | None" = None,
    card: "_File | None" = None,
    shipped: str = "",
) -> StudyModel:
    if bool(file) == bool(shipped) or (card and shipped):
        raise ValidationError(
            "Either upload an ONNX file or choose a model that came with Auricle."
        )
    model = _uploaded(file, card) if file else shipped_model(shipped)
    twins = study.models.filter(sha256=model.card.sha256)
    # A card may follow weights that came without one.
    if twin := next((each for each in twins if not card or each.card == model.card), None):
        raise ValidationError(f"The study already has this model, as {twin}.")
    return model_keep(
        model,
        study=study,
        source=StudyModel.Source.UPLOADED if file else StudyModel.Source.SHIPPED,
        needed_roles=Networks(model.weights).layout.roles,
        user=user,
    )


def _uploaded(file: _File, card: "_File | None") -> Model:
    from signal_engine.microsleep.checking import check_weights  # slow to import

    field = "file"
    try:
        weights = _content(file, LARGEST_MODEL_BYTES)
        check_weights(weights)
        if card is None:
            name = re.sub(r"[^\w .-]", "_", PurePath(file.name or "model").stem)[:80]
            return Model(weights, card_without_evidence(name, sha256(weights).hexdigest()))
        field = "card"
        return Model(weights, _as_uploaded(ModelCard.from_json(_content(card, LARGEST_CARD_BYTES))))
    except InputError as refusal:
        raise ValidationError({field: str(refusal)}) from refusal


def _as_uploaded(card: ModelCard) -> ModelCard:
    """Anyone can write a card, so wherever this one is shown it must say where it came from."""
    version = card.version.removesuffix(_UPLOADED)[:40] + _UPLOADED
    limits = tuple(dict.fromkeys((_UNCHECKED, *card.limits)))
    return replace(card, name=card.name[:80], version=version, limits=limits)


def _content(file: _File, largest_bytes: int) -> bytes:
    if (file.size or 0) > largest_bytes:
        raise InputError(f"The file is larger than {largest_bytes // 2**20} MB.")
    return bytes(file.read())
