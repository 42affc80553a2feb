from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from signal_engine.core.model_card import ModelCard
from signal_engine.registry import ANALYSES
from webapp.accounts.models import SignedInRequest
from webapp.devices.models import Stream
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Session

_STREAMS_SHOWN = 20
_LIVE_ANALYSIS = {"microsleep": "microsleep", "seizures": "patterns", "bp": "bp"}


@require_safe
def overview(request: SignedInRequest) -> HttpResponse:
    return render(request, "live/overview.html")


@require_safe
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch(request.user, Session, pk, Permission.WATCH)
    streams = Stream.objects.filter(placement__session=session).exclude(status=Stream.Status.OPEN)
    context = {
        "access": access,
        "session": session,
        "card": _card(session),
        "has_devices": access.study.devices.exists(),
        "streams": streams.select_related("placement__device", "job", "recording").order_by("-pk")[
            :_STREAMS_SHOWN
        ],
    }
    return render(
        request,
        "live/streams.html" if request.headers.get("HX-Request") else "live/session.html",
        context,
    )


def _card(session: Session) -> ModelCard | None:
    kind = _LIVE_ANALYSIS.get(session.protocol_entry.analysis)
    return ANALYSES[kind].model_card() if kind else None
