from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import SignedInRequest
from webapp.accounts.services import whole_link
from webapp.audit.actor import because
from webapp.common.forms import ReasonForm, form_page, posted
from webapp.common.listing import list_rows
from webapp.studies import services
from webapp.studies.access import Access, Permission, fetch
from webapp.studies.forms import MembershipForm, NewMemberForm
from webapp.studies.models import Membership, Study


@require_safe
def team(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk)
    listing = list_rows(
        request,
        study.memberships.select_related("user"),
        search_in=["user__username", "user__full_name", "role"],
        sort_by={"user": "user__username", "name": "user__full_name", "role": "role"},
        default_sort="user",
    )
    return render(request, "studies/team.html", {"access": access, "listing": listing})


def member_add(request: SignedInRequest, pk: int) -> HttpResponse:
    study, access = fetch(request.user, Study, pk, Permission.MANAGE)
    team_url = reverse("studies:team", args=[study.pk])

    def announce(added: tuple[Membership, str | None]) -> str | HttpResponse:
        membership, path = added
        if path is None:
            messages.success(request, f"{membership.user} was added with their existing account.")
            return team_url
        return _show_link(request, access, membership, path)

    return form_page(
        request,
        NewMemberForm(posted(request)),
        partial(services.member_add, study=study),
        then=announce,
        access=access,
        title="Add a person",
        action="Add to the study",
        back=team_url,
        section="team",
    )


@require_POST
def member_link(request: SignedInRequest, pk: int) -> HttpResponse:
    membership, access = fetch(request.user, Membership, pk, Permission.MANAGE)
    try:
        path = services.invitation_renew(membership, admin=request.user)
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        return redirect("studies:team", membership.study_id)
    return _show_link(request, access, membership, path)


def _show_link(
    request: SignedInRequest, access: Access, membership: Membership, path: str
) -> HttpResponse:
    link = whole_link(request, path)
    context = {"access": access, "person": membership.user, "link": link}
    return render(request, "studies/member_link.html", context)


def member_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    membership, access = fetch(request.user, Membership, pk, Permission.MANAGE)
    team_url = reverse("studies:team", args=[membership.study_id])
    return form_page(
        request,
        MembershipForm(posted(request), instance=membership),
        partial(services.member_update, membership),
        version=membership.version(),
        then=team_url,
        saved="The role was saved.",
        access=access,
        title=f"Role of {membership.user}",
        back=team_url,
        section="team",
    )


def member_remove(request: SignedInRequest, pk: int) -> HttpResponse:
    membership, access = fetch(request.user, Membership, pk, Permission.MANAGE)
    team_url = reverse("studies:team", args=[membership.study_id])

    def remove(reason: str) -> None:
        with because(reason):
            services.member_remove(membership)

    return form_page(
        request,
        ReasonForm(posted(request)),
        remove,
        then=reverse("home") if membership.user == request.user else team_url,
        saved=f"{membership.user} no longer has access to {membership.study}.",
        access=access,
        title=f"Remove {membership.user}",
        lead="They lose access at once. What they did stays on record.",
        action="Remove from the study",
        is_destructive=True,
        back=team_url,
        section="team",
    )
