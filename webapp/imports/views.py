from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from device_bridge.questions import Question
from signal_engine.core.errors import InputError
from webapp.accounts.models import SignedInRequest
from webapp.common.forms import form_page, posted
from webapp.common.listing import list_rows
from webapp.imports import scorings, uploads
from webapp.imports.describing import recording_accept
from webapp.imports.forms import AnswerForm, ImportForm
from webapp.imports.models import DeviceProfile, Upload, UploadStatus
from webapp.imports.preview import PREVIEW_S, preview_lines
from webapp.imports.profiles import profile_for
from webapp.recordings.models import Recording
from webapp.recordings.selectors import visible_file_name
from webapp.recordings.views import recording_context
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Session, Study


@require_safe
def upload(request: SignedInRequest, pk: int) -> HttpResponse:
    """The page's script sends the files to the API, in chunks."""
    session, access = fetch(request.user, Session, pk, Permission.COLLECT)
    return render(request, "imports/upload.html", {"access": access, "session": session})


@require_safe
def upload_scoring(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    return render(request, "imports/upload.html", recording_context(recording, access))


def upload_state(request: SignedInRequest, pk: int) -> HttpResponse:
    """Shows where an upload stands, asks its question, or leads on to what it became."""
    upload, access = fetch(request.user, Upload, pk, Permission.COLLECT)
    if upload.status == UploadStatus.IMPORTED:
        return _on_from(request, upload)
    question = _question(upload)
    form = AnswerForm(posted(request), question=question) if question else None
    if form and form.is_valid():
        try:
            uploads.upload_answer(upload, **form.cleaned_data)
        except (InputError, ValidationError) as refusal:
            messages.error(request, " ".join(getattr(refusal, "messages", [str(refusal)])))
            return redirect(upload.session)
        return redirect(upload)
    file_name = visible_file_name(
        upload, user_id=request.user.pk, sees_identities=access.allows(Permission.VIEW_IDENTITIES)
    )
    context = {
        "access": access,
        "session": upload.session,
        "upload": upload,
        "file_name": file_name,
        "form": form,
        "lacks_recording": question and question.key == scorings.RECORDING and not question.choices,
    }
    return render(request, "imports/upload_state.html", context)


def _question(upload: Upload) -> Question | None:
    if upload.question is None:
        return None
    if upload.question["key"] == scorings.RECORDING:  # the session may have more by now
        return scorings.which_recording(upload.session).question
    return Question(**upload.question)


def _on_from(request: SignedInRequest, upload: Upload) -> HttpResponse:
    if upload.is_repeat:
        messages.warning(request, "This file had been uploaded before, so it was not added again.")
    if upload.annotation_set:
        return redirect(upload.annotation_set)
    if upload.recording and upload.recording.confirmed_at:
        return redirect(upload.recording)
    return redirect("imports:confirm", upload.recording_id)


@require_POST
def upload_discard(request: SignedInRequest, pk: int) -> HttpResponse:
    upload, _ = fetch(request.user, Upload, pk, Permission.COLLECT)
    try:
        uploads.upload_discard(upload)
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    return redirect(upload.session)


def confirm(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    form = ImportForm(posted(request), recording=recording, profile=profile_for(recording))
    lines = preview_lines(recording)
    rows = [
        (
            each,
            lines.get(each.position),
            form[f"role_{each.position}"],
            form[f"unit_{each.position}"],
        )
        for each in form.channels
    ]
    return form_page(
        request,
        form,
        partial(recording_accept, recording, user=request.user),
        then=partial(_next_to_confirm, request),
        version=recording.version(),
        template="imports/confirm.html",
        rows=rows,
        preview_s=PREVIEW_S,
        **recording_context(recording, access),
    )


def _next_to_confirm(request: SignedInRequest, confirmed: Recording) -> str:
    waiting = confirmed.session.recordings.filter(confirmed_at=None, set_aside_reason="")
    in_time_order = (F(name).asc(nulls_last=True) for name in ("start_date", "start_time", "pk"))
    if (following := waiting.order_by(*in_time_order).first()) is None:
        return confirmed.session.get_absolute_url()
    messages.success(
        request, f"Recording {confirmed.pk} was confirmed. This is the session's next."
    )
    return reverse("imports:confirm", args=[following.pk])


@require_safe
def profile_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    listing = list_rows(
        request,
        study.device_profiles.all(),
        search_in=["name", "format"],
        sort_by={"name": "name", "format": "format"},
        default_sort="name",
    )
    return render(request, "imports/profiles.html", {"access": access, "listing": listing})


@require_POST
def profile_forget(request: SignedInRequest, pk: int) -> HttpResponse:
    profile, _ = fetch(request.user, DeviceProfile, pk, Permission.COLLECT)
    profile.delete()
    messages.success(request, f"“{profile}” was forgotten. Recordings that used it are unchanged.")
    return redirect("imports:profiles", profile.study_id)
