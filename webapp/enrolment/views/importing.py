from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from webapp.accounts.models import SignedInRequest
from webapp.common.table_forms import SentTable, table_page
from webapp.enrolment.importing import subjects_import, subjects_preview
from webapp.studies.access import Permission, fetch
from webapp.studies.models import Study

_SHOWN_ROWS = 200


def import_subjects(request: SignedInRequest, pk: int) -> HttpResponse:
    _, access = fetch(request.user, Study, pk, Permission.COLLECT)

    def preview(table: SentTable) -> dict[str, Any]:
        found = subjects_preview(access, table.content, table.answers)
        return {"preview": found, "rows": (found.faulty or found.candidates)[:_SHOWN_ROWS]}

    def save(table: SentTable) -> HttpResponse:
        count = subjects_import(access, table.content, table.answers)
        messages.success(request, f"Subjects imported: {count}.")
        return redirect("studies:subjects", pk)

    back = reverse("studies:subjects", args=[pk])
    return table_page(request, "enrolment/import.html", preview, save, access=access, back=back)
