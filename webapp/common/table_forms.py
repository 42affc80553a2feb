"""Importing a small table. The file travels with the form until its preview is confirmed."""

import base64
import binascii
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from device_bridge.questions import Answers, QuestionError
from signal_engine.core.errors import InputError

LARGEST_BYTES = 2**20

_ANSWER = "answer-"


@dataclass(frozen=True)
class SentTable:
    file_name: str
    content: bytes
    answers: Answers


@contextmanager
def as_file(content: bytes) -> Iterator[Path]:
    if len(content) > LARGEST_BYTES:
        raise InputError("The file is larger than 1 MB. Save only the rows and columns needed.")
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as folder:
        (path := Path(folder) / "table.csv").write_bytes(content)
        yield path


def table_page(
    request: HttpRequest,
    template: str,
    preview: Callable[[SentTable], dict[str, Any]],
    save: Callable[[SentTable], HttpResponse],
    also_kept: Mapping[str, str] | None = None,
    **context: Any,
) -> HttpResponse:
    if request.method == "POST":
        try:
            table = _sent_in(request)
            context["kept"] = {
                "file_name": table.file_name,
                "content": base64.urlsafe_b64encode(table.content).decode(),
                **{_ANSWER + key: text for key, text in table.answers.items()},
                **(also_kept or {}),
            }
            if "confirm" in request.POST:
                return save(table)
            context |= preview(table)
        except QuestionError as asking:
            context["question"] = asking.question
            context["kept"].pop(_ANSWER + asking.question.key, None)
        except InputError as refusal:
            context["error"] = str(refusal)
        except ValidationError as refusal:
            context["error"] = refusal.messages[0]
    return render(request, template, context)


def _sent_in(request: HttpRequest) -> SentTable:
    answers = {
        key.removeprefix(_ANSWER): request.POST.get(key, "")
        for key in request.POST
        if key.startswith(_ANSWER)
    }
    if file := request.FILES.get("file"):
        return SentTable(file.name or "", file.read(LARGEST_BYTES + 1), answers)
    try:
        content = base64.urlsafe_b64decode(request.POST.get("content", ""))
    except (binascii.Error, ValueError):
        content = b""
    if not content:
        raise InputError("Choose a file that is not empty.")
    return SentTable(request.POST.get("file_name", ""), content, answers)
