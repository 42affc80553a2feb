from functools import partial
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from signal_engine.recovery.recovering import Method
from webapp.accounts.models import SignedInRequest
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.common.listing import list_rows
from webapp.common.queries import row_by_row
from webapp.recordings import selectors, services
from webapp.recordings.forms import MoveForm, RecoveryForm
from webapp.recordings.models import Recording
from webapp.recordings.recovery import recording_recover_again
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.models import Study


def recording_context(recording: Recording, access: Access) -> dict[str, Any]:
    """What the pages about one recording have in common."""
    file_name = selectors.visible_file_name(
        recording,
        user_id=access.membership.user_id,
        sees_identities=access.allows(Permission.VIEW_IDENTITIES),
    )
    return {
        "access": access,
        "recording": recording,
        "session": recording.session,
        "file_name": file_name,
        "same_file": selectors.same_file_elsewhere(recording),
    }


@require_safe
def recording_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    recordings = row_by_row(Recording.objects.filter(session__subject__study=study))
    listing = list_rows(
        request,
        recordings.prefetch_related("session__subject", "preparation"),
        search_in=["session__subject__code", "session__visit", "format"],
        sort_by={
            "number": "id",
            "subject": "session__subject__code",
            "session": "session__date",
            "duration": "duration_s",
            "uploaded": "id",
        },
        default_sort="-uploaded",
    )
    return render(request, "recordings/list.html", {"access": access, "listing": listing})


def set_aside(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(services.recording_set_aside, recording),
        then=recording.session.get_absolute_url(),
        saved="The recording was set aside.",
        access=access,
        title=f"Set aside recording {recording.pk}",
        lead="It stops counting towards the session's results. The file and its runs are kept.",
        action="Set aside",
        is_destructive=True,
        back=recording.get_absolute_url(),
        section="recordings",
    )


def move(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    return form_page(
        request,
        MoveForm(posted(request), recording=recording),
        partial(services.recording_move, recording),
        then=lambda moved: moved.session.get_absolute_url(),
        saved="The recording was moved.",
        access=access,
        title=f"Move recording {recording.pk}",
        lead=f"It is now under {recording.session}. Its runs, annotations and trials go with it.",
        action="Move",
        back=recording.get_absolute_url(),
        section="recordings",
    )


def recover(request: SignedInRequest, pk: int) -> HttpResponse:
    recording, access = fetch(request.user, Recording, pk, Permission.COLLECT)
    if not recording.recovered:
        raise Http404
    other = next(each for each in Method if each != recording.recovered.method)
    return form_page(
        request,
        RecoveryForm(posted(request), initial={"method": other}),
        partial(recording_recover_again, recording, user=request.user),
        then=Recording.get_absolute_url,
        access=access,
        title=f"Recover recording {recording.pk} again",
        lead="This makes a second recording from the same file, to view beside the first. "
        "Its seizures and its time are not counted twice.",
        action="Recover",
        back=recording.get_absolute_url(),
        section="recordings",
    )


@require_safe
def original(request: SignedInRequest, pk: int) -> HttpResponseBase:
    recording, _ = fetch(request.user, Recording, pk, Permission.VIEW_IDENTITIES)
    return selectors.original_download(recording, request.user)
