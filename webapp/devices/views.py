from datetime import timedelta
from functools import partial

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import ReasonForm, form_page, number_in_query, posted
from webapp.common.listing import list_rows
from webapp.devices import pairing, placing
from webapp.devices.forms import AssignmentForm, DeviceForm
from webapp.devices.models import Device, Placement, Stream
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Session, Study

_NEAR = timedelta(days=14)
_SECTION = "devices"


@require_safe
def device_list(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    current = Placement.objects.filter(ended_at=None).select_related("session__subject")
    listing = list_rows(
        request,
        study.devices.prefetch_related(Prefetch("placements", current, to_attr="current")),
        search_in=["name", "kind", "notes"],
        sort_by={"name": "name", "kind": "kind", "heard": "last_contact_at", "battery": "battery"},
        default_sort="name",
    )
    return render(request, "devices/list.html", {"access": access, "listing": listing})


@require_safe
def device_page(request: SignedInRequest, pk: int) -> HttpResponse:
    device, access = fetch(request.user, Device, pk)
    listing = list_rows(
        request,
        Stream.objects.filter(placement__device=device).select_related(
            "placement__session__subject", "job", "recording"
        ),
        search_in=["placement__session__subject__code", "status"],
        sort_by={"opened": "opened_at", "session": "placement__session__subject__code"},
        default_sort="-opened",
    )
    context = {
        "access": access,
        "device": device,
        "placement": device.placement,
        "listing": listing,
    }
    return render(request, "devices/device.html", context)


def device_create(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.HANDLE_DEVICES)
    return form_page(
        request,
        DeviceForm(posted(request)),
        Device(study=study).store,
        then=Device.get_absolute_url,
        saved="The device was registered. Now pair a bridge with it.",
        access=access,
        title="Register a device",
        action="Register",
        back=reverse("devices:list", args=[study.pk]),
        section=_SECTION,
    )


def device_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    device, access = fetch(request.user, Device, pk, Permission.HANDLE_DEVICES)
    return form_page(
        request,
        DeviceForm(posted(request), instance=device),
        device.store,
        version=device.version(),
        then=device.get_absolute_url(),
        saved="The device was saved.",
        access=access,
        title=f"Edit {device}",
        back=device.get_absolute_url(),
        section=_SECTION,
    )


@require_POST
def device_code(request: SignedInRequest, pk: int) -> HttpResponse:
    device, access = fetch(request.user, Device, pk, Permission.HANDLE_DEVICES)
    origin = settings.PUBLIC_ORIGIN or request.build_absolute_uri("/").rstrip("/")
    context = {"access": access, "device": device, "origin": origin}
    return render(request, "devices/code.html", context | {"code": pairing.code_issue(device)})


def device_revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    device, access = fetch(request.user, Device, pk, Permission.HANDLE_DEVICES)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(pairing.device_revoke, device),
        then=device.get_absolute_url(),
        saved="The token was revoked.",
        access=access,
        title=f"Revoke {device}",
        lead="Its bridge can send nothing more, and keeps what it holds until it is paired again.",
        action="Revoke",
        is_destructive=True,
        back=device.get_absolute_url(),
        section=_SECTION,
    )


def device_assign(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.HANDLE_DEVICES)
    chosen = {name: number_in_query(request, name) for name in ("device", "session")}

    def assign(device: Device, session: Session, takes_held: bool = False) -> Placement:
        began_at = placing.start_of_held(device) if takes_held else None
        return placing.device_assign(device, session=session, user=request.user, began_at=began_at)

    devices, sessions = study.devices.order_by("name"), _sessions_near(study, chosen["session"])
    return form_page(
        request,
        AssignmentForm(posted(request), initial=chosen, devices=devices, sessions=sessions),
        assign,
        then=lambda placement: reverse("live:session", args=[placement.session_id]),
        access=access,
        title="Assign a device",
        lead="From now on, what it records goes to this session. Sessions within 14 days are "
        "listed.",
        action="Assign",
        back=reverse("devices:list", args=[study.pk]),
        section=_SECTION,
    )


@require_POST
def placement_close(request: SignedInRequest, pk: int) -> HttpResponse:
    placement, _ = fetch(request.user, Placement, pk, Permission.HANDLE_DEVICES)
    try:
        if "goes_on" in request.POST:
            placing.placement_renew(placement, user=request.user)
            messages.success(request, "The stream is being saved, and a new one takes over.")
        else:
            placing.placement_end(placement)
            messages.success(
                request,
                f"{placement.device} is off this session. What it sent is saved as a recording.",
            )
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    return redirect("live:session", placement.session_id)


def _sessions_near(study: Study, also: int) -> QuerySet[Session]:
    near = Q(date__range=(study.today() - _NEAR, study.today() + _NEAR)) | Q(pk=also)
    sessions = Session.objects.filter(near, subject__study=study, is_cancelled=False)
    return sessions.select_related("subject").order_by("-date", "subject__code")
