"""A subject's steps through the study."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.forms import BaseForm
from django.http import HttpResponse

from webapp.accounts.models import SignedInRequest
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.enrolment import forms, services
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.models import Subject
from webapp.studies.row_pages import RowPages

consents = RowPages(
    forms.ConsentForm,
    Subject,
    home=lambda row: row.subject.get_absolute_url(),
    section="subjects",
    permission=Permission.COLLECT,
    lead="Record it once the form has been signed. The signed form itself stays with the site.",
)


def _step(
    request: SignedInRequest,
    access: Access,
    subject: Subject,
    form: BaseForm,
    service: Callable[..., Subject],
    **words: Any,
) -> HttpResponse:
    url = subject.get_absolute_url()
    return form_page(
        request,
        form,
        partial(service, subject),
        then=url,
        back=url,
        access=access,
        section="subjects",
        **words,
    )


def screen(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    return _step(
        *(request, access, subject, forms.ScreeningForm(posted(request), access.study)),
        partial(services.subject_screen, user=request.user),
        title=f"Screen {subject}",
        lead="They are eligible if every inclusion is true of them, and no exclusion.",
        saved="The screening was saved.",
    )


def enrol(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    is_in = subject.enrolled_on is not None
    return _step(
        *(request, access, subject, forms.EnrolmentForm(posted(request), instance=subject)),
        services.subject_enrol,
        title=f"Enrolment of {subject}",
        action="Save" if is_in else "Enrol",
        version=subject.version() if is_in else "",
        saved=f"{subject} is enrolled.",
    )


def complete(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    form = forms.CompletionForm(posted(request), initial={"ended_on": access.study.today()})
    return _step(
        *(request, access, subject, form, services.subject_complete),
        title=f"{subject} has completed the study",
        lead="No more visits fall due.",
        saved="The completion was saved.",
    )


def withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    initial = {
        "ended_on": subject.ended_on or access.study.today(),
        "end_reason": subject.end_reason,
    }
    return _step(
        *(request, access, subject, forms.WithdrawalForm(posted(request), initial=initial)),
        services.subject_withdraw,
        title=f"Withdraw {subject}",
        lead="Collection stops at once: devices are taken off, and later sessions are cancelled.",
        action="Withdraw",
        is_destructive=True,
        saved="The withdrawal was saved.",
    )


def reinstate(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.COLLECT)
    return _step(
        *(request, access, subject, ReasonForm(posted(request)), services.subject_reinstate),
        title=f"Reinstate {subject}",
        lead="Their data is used again. Cancelled sessions stay cancelled.",
        action="Reinstate",
        saved=f"{subject} was reinstated.",
    )


def erase(request: SignedInRequest, pk: int) -> HttpResponse:
    subject, access = fetch(request.user, Subject, pk, Permission.MANAGE)
    return _step(
        *(request, access, subject, forms.ErasureForm(posted(request)), services.subject_erase),
        title=f"Erase the data of {subject}",
        lead="This cannot be undone. Their identity, files, signals and named reports are deleted. "
        "Figures, notes, coded reports and the audit trail stay. Backups and downloads are yours "
        "to deal with.",
        action="Erase for good",
        is_destructive=True,
        saved="The data was erased.",
    )
