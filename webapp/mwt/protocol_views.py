"""The pages of a study's MWT protocol."""

from functools import partial

from django import forms
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import form_page, posted
from webapp.mwt.models import MwtProtocol
from webapp.mwt.protocols import PRESETS, protocol_save
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study


class ProtocolForm(forms.ModelForm[MwtProtocol]):
    applies_to_begun = forms.BooleanField(
        label="Apply it to sessions that have begun",
        required=False,
        help_text="Their figures then change, and they are scored again if that is needed.",
    )
    reason = forms.CharField(max_length=300, help_text="Kept in the audit trail.")

    class Meta:
        model = MwtProtocol
        fields = MwtProtocol.SETTINGS


@require_safe
def protocol_page(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    versions = study.mwt_protocols.annotate(session_count=Count("days")).order_by("-pk")
    context = {
        "access": access,
        "protocol": MwtProtocol.of_study(study),
        "earlier": versions[1:],
        "presets": {key: MwtProtocol(**settings) for key, settings in PRESETS.items()},
    }
    return render(request, "mwt/protocol.html", context)


def protocol_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    current, preset = MwtProtocol.of_study(study), PRESETS.get(request.GET.get("preset", ""))
    start = current if preset is None else MwtProtocol(study=study, **preset)
    back = reverse("mwt:protocol", args=[study.pk])
    return form_page(
        request,
        ProtocolForm(posted(request), instance=start),
        partial(protocol_save, study=study, user=request.user),
        version=str(current.pk),
        then=back,
        saved="The protocol was saved.",
        access=access,
        title="Change the MWT protocol",
        lead="This makes a new version, for the sessions that have not begun.",
        back=back,
        section="protocol",
    )
