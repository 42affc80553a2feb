"""The site administrator's pages."""

from functools import partial

from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from webapp.accounts import services
from webapp.accounts.forms import AccountForm, ResetForm
from webapp.accounts.models import SignedInRequest, User
from webapp.accounts.second_factor import totp_remove
from webapp.audit.actor import because
from webapp.audit.display import trail_context
from webapp.audit.models import AuditEntry
from webapp.audit.trail import write_transaction
from webapp.common.forms import form_page, posted
from webapp.common.listing import list_rows


def _require_site_admin(request: SignedInRequest) -> None:
    if not request.user.is_site_admin:
        raise PermissionDenied("Only a site administrator may see or change accounts.")


@require_safe
def people(request: SignedInRequest) -> HttpResponse:
    _require_site_admin(request)
    listing = list_rows(
        request,
        User.objects.annotate(study_count=Count("memberships")),
        search_in=["username", "full_name"],
        sort_by={"user": "username", "name": "full_name", "seen": "last_login"},
        default_sort="user",
    )
    return render(request, "account/people.html", {"listing": listing})


def person_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    _require_site_admin(request)
    person = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        AccountForm(posted(request), instance=person),
        partial(services.account_update, person),
        version=person.version(),
        then=reverse("account" if person == request.user else "people"),
        saved="The account was saved.",
        title=f"Account of {person}",
        back=reverse("people"),
        section="account",
    )


def person_reset(request: SignedInRequest, pk: int) -> HttpResponse:
    _require_site_admin(request)
    person = get_object_or_404(User.objects.exclude(pk=request.user.pk), pk=pk)

    def reset(reason: str, removes_totp: bool) -> str:
        with write_transaction(), because(reason):
            if removes_totp:
                totp_remove(person)
            return services.whole_link(request, services.password_reset(person))

    return form_page(
        request,
        ResetForm(posted(request)),
        reset,
        then=lambda link: render(request, "account/link.html", {"person": person, "link": link}),
        title=f"Reset the password of {person}",
        lead="Their password, sign-ins, tokens and single sign-on end at once. You get a link "
        "to pass on.",
        action="Reset",
        is_destructive=True,
        back=reverse("people"),
        section="account",
    )


@require_safe
def site_trail(request: SignedInRequest) -> HttpResponse:
    _require_site_admin(request)
    entries = AuditEntry.objects.filter(study_id=None)
    return render(request, "audit/site.html", trail_context(request, entries, "UTC"))
