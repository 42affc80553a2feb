"""Importing a table. The file travels with the form until its preview is confirmed."""

import base64
import binascii
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from device_bridge.questions import QuestionError
from signal_engine.core.errors import InputError
from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import importing, kinds
from webapp.blood_pressure.models import CuffImport
from webapp.blood_pressure.views.sessions import back_to, fetch_session
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.recordings.selectors import file_download
from webapp.studies.access import Permission, fetch

_ANSWER = "answer-"
_SHOWN_ROWS = 200


def _file_in(request: SignedInRequest) -> tuple[str, bytes]:
    if file := request.FILES.get("file"):
        return file.name or "", file.read(importing.LARGEST_BYTES + 1)
    try:
        content = base64.urlsafe_b64decode(request.POST.get("content", ""))
    except (binascii.Error, ValueError):
        content = b""
    if not content:
        raise InputError("Choose a file that is not empty.")
    return request.POST.get("file_name", ""), content


def import_table(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request, pk, Permission.COLLECT)
    is_validation = session.protocol == kinds.VALIDATION
    context: dict[str, Any] = {"access": access, "session": session, "is_validation": is_validation}
    if request.method == "POST":
        answers = {
            x.removeprefix(_ANSWER): request.POST.get(x, "")
            for x in request.POST
            if x.startswith(_ANSWER)
        }
        is_under_test = is_validation and bool(request.POST.get("is_under_test"))
        try:
            name, content = _file_in(request)
            kept = {
                "file_name": name,
                "content": base64.urlsafe_b64encode(content).decode(),
                "is_under_test": "yes" * is_under_test,
            }
            context["kept"] = kept | {_ANSWER + key: text for key, text in answers.items()}
            if "confirm" in request.POST:
                saved = importing.import_save(
                    session,
                    content,
                    answers,
                    user=request.user,
                    file_name=name,
                    is_under_test=is_under_test,
                )
                messages.success(request, f"Readings imported: {saved.readings.count()}.")
                return redirect(session)
            preview = importing.import_preview(
                session, content, answers, is_under_test=is_under_test
            )
            doubted = [each for each in preview.readings if each.doubt]
            context |= {
                "preview": preview,
                "rows": preview.readings[:_SHOWN_ROWS],
                "doubted_count": len(doubted),
            }
        except QuestionError as asking:
            context["question"] = asking.question
            context["kept"].pop(_ANSWER + asking.question.key, None)
        except InputError as refusal:
            context["error"] = str(refusal)
    return render(request, "blood_pressure/import.html", context)


def withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    source, access = fetch(request.user, CuffImport, pk, Permission.COLLECT)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(importing.import_withdraw, source),
        saved="The import's readings were excluded.",
        title="Withdraw an import",
        lead=f"Its {source.readings.count()} readings stay on record, excluded.",
        action="Withdraw",
        is_destructive=True,
        **back_to(source.session, access),
    )


@require_safe
def original(request: SignedInRequest, pk: int) -> FileResponse:
    source, _ = fetch(request.user, CuffImport, pk, Permission.VIEW_IDENTITIES)
    return file_download(source, source.sha256, source.file_name)
