"""A study's model as the two files that `auricle analyze --model` and another site can take."""

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from webapp.analysis.models import StudyModel
from webapp.audit.models import Action
from webapp.audit.trail import record


def weights_download(model: StudyModel) -> HttpResponse:
    """Weights can hold features of the recordings that they were fitted on, so this is audited."""
    record(Action.DOWNLOADED, model)
    return _attachment(model, bytes(model.file.onnx), "onnx", "application/octet-stream")


def card_download(model: StudyModel) -> HttpResponse:
    return _attachment(model, model.card.to_json().encode(), "json", "application/json")


def _attachment(model: StudyModel, content: bytes, suffix: str, content_type: str) -> HttpResponse:
    name = re.sub(r"[^\w-]+", "-", model.title)[:80].strip("-")
    disposition = content_disposition_header(True, f"{name}.{suffix}") or ""
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
