"""Entering, correcting and removing what was reported."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import DateInput, ReasonForm, TimeInput, form_page, posted
from webapp.seizures.models import DiaryEntry
from webapp.seizures.services import entry_remove
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.models import Subject


class DiaryForm(forms.ModelForm[DiaryEntry]):
    class Meta:
        model = DiaryEntry
        fields = ["date", "time", "within_min", "reporter", "notes"]
        widgets = {"date": DateInput(), "time": TimeInput(), "notes": forms.Textarea({"rows": 3})}


def create(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    entry = DiaryEntry(subject=subject)
    return form_page(
        request,
        DiaryForm(posted(request), instance=entry, initial={"date": access.study.today()}),
        entry.store,
        saved="The entry was added.",
        title=f"New diary entry for {subject}",
        action="Add entry",
        **_about(subject, access),
    )


def edit(request: SignedInRequest, pk: int) -> HttpResponse:
    entry, access = fetch(request.user, DiaryEntry, pk, Permission.COLLECT)
    return form_page(
        request,
        DiaryForm(posted(request), instance=entry),
        entry.store,
        version=entry.version(),
        saved="The entry was saved.",
        title=str(entry),
        remove_url=reverse("seizures:diary_remove", args=[entry.pk]),
        **_about(entry.subject, access),
    )


def remove(request: SignedInRequest, pk: int) -> HttpResponse:
    entry, access = fetch(request.user, DiaryEntry, pk, Permission.COLLECT)
    return form_page(
        request,
        ReasonForm(posted(request)),
        partial(entry_remove, entry),
        saved="The entry was removed.",
        title="Remove a diary entry",
        lead=f"{entry}. It stays in the audit trail.",
        action="Remove",
        is_destructive=True,
        **_about(entry.subject, access),
    )


def _about(subject: Subject, access: Access) -> dict[str, Any]:
    url = reverse("seizures:subject", args=[subject.pk])
    return {"then": url, "back": url, "access": access, "section": "subjects"}
