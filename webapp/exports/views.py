from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.audit.actor import because
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.common.forms import form_page, posted
from webapp.common.listing import list_rows
from webapp.common.spreadsheets import csv_response
from webapp.exports import services
from webapp.exports.models import Export, Pseudonym
from webapp.exports.scope import stand_ins
from webapp.studies.access import Access, Permission, fetch, unhidden
from webapp.studies.models import Study, Subject


class ExportForm(forms.Form):
    format = forms.ChoiceField(
        label="What", choices=Export.Format.choices, initial="csv", widget=forms.RadioSelect
    )
    subject = forms.CharField(label="Only the subject with the code", required=False, max_length=32)
    is_identified = forms.BooleanField(
        label="With identities",
        required=False,
        help_text=Export._meta.get_field("is_identified").help_text,
    )

    def __init__(self, data: Any, access: Access) -> None:
        super().__init__(data)
        self._study = access.study
        if not access.allows(Permission.VIEW_IDENTITIES):
            del self.fields["is_identified"]

    def clean_subject(self) -> Subject | None:
        code = self.cleaned_data["subject"]
        subject = self._study.subjects.filter(code__iexact=code).first()
        if code and subject is None:
            raise ValidationError("No subject of this study has this code.")
        return subject


def exports(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.EXPORT)
    listing = list_rows(
        request,
        unhidden(request.user, study.exports.select_related("job__created_by", "subject")),
        search_in=["job__title", "job__created_by__username", "subject__code"],
        sort_by={"made": "pk", "size": "size_bytes"},
        default_sort="-made",
    )
    return form_page(
        request,
        ExportForm(posted(request), access),
        partial(services.export_start, access),
        then=request.path,
        template="exports/list.html",
        access=access,
        listing=listing,
    )


@require_safe
def download(request: SignedInRequest, pk: int) -> FileResponse:
    return services.export_download(*fetch(request.user, Export, pk))


@require_POST
def delete(request: SignedInRequest, pk: int) -> HttpResponse:
    export, access = fetch(request.user, Export, pk, Permission.EXPORT)
    services.export_delete(export)
    messages.success(request, "The export was deleted.")
    return redirect("exports:list", access.study.pk)


@require_safe
def key(request: SignedInRequest, pk: int) -> HttpResponse:
    study, _ = fetch(request.user, Study, pk, Permission.EXPORT)
    codes = Pseudonym.objects.filter(subject__study=study).order_by("subject__code")
    rows = [("subject", *each) for each in codes.values_list("subject__code", "code")]
    rows += [(*kind_and_name, stand_in) for kind_and_name, stand_in in stand_ins(study).items()]
    with because("The key to de-identified exports"):
        record(Action.DOWNLOADED, study)
    return csv_response(["kind", "in_the_study", "in_exports"], rows, f"{study}_key.csv")
