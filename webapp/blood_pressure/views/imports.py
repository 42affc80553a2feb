"""Importing a table."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import importing, kinds
from webapp.blood_pressure.models import CuffImport
from webapp.blood_pressure.views.sessions import back_to, fetch_session
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.common.table_forms import SentTable, table_page
from webapp.recordings.selectors import file_download
from webapp.studies.access import Permission, fetch

_SHOWN_ROWS = 200


def import_table(request: SignedInRequest, pk: int) -> HttpResponse:
    session, access = fetch_session(request, pk, Permission.COLLECT)
    is_validation = session.protocol == kinds.VALIDATION
    is_under_test = is_validation and bool(request.POST.get("is_under_test"))

    def preview(table: SentTable) -> dict[str, Any]:
        found = importing.import_preview(
            session, table.content, table.answers, is_under_test=is_under_test
        )
        doubted_count = sum(bool(each.doubt) for each in found.readings)
        return {
            "preview": found,
            "rows": found.readings[:_SHOWN_ROWS],
            "doubted_count": doubted_count,
        }

    def save(table: SentTable) -> HttpResponse:
        saved = importing.import_save(
            session, **vars(table), user=request.user, is_under_test=is_under_test
        )
        messages.success(request, f"Readings imported: {saved.readings.count()}.")
        return redirect(session)

    return table_page(
        *(request, "blood_pressure/import.html", preview, save),
        also_kept={"is_under_test": "yes" * is_under_test},
        access=access,
        session=session,
        back=session.get_absolute_url(),
        is_validation=is_validation,
    )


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
