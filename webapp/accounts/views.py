from functools import partial

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts import services
from webapp.accounts.forms import NewPasswordForm, SetUpForm, TokenForm
from webapp.accounts.models import ApiToken, SignedInRequest, User
from webapp.audit.display import trail_context
from webapp.audit.models import AuditEntry
from webapp.common.forms import form_page, posted


@login_not_required
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    if not services.is_valid_set_up_token(token):
        return render(request, "account/dead_link.html", status=404)
    return form_page(
        request,
        SetUpForm(posted(request)),
        services.first_user_create,
        then=partial(_sign_in, request),
        template="account/entry_form.html",
        title="Set up Auricle",
        lead="Create the first account. It can create studies and add people to them.",
        action="Create account",
    )


@login_not_required
def choose_password(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    user = User.objects.filter(pk=pk, is_active=True).first()
    if user is None or not default_token_generator.check_token(user, token):
        return render(request, "account/dead_link.html", status=404)
    return form_page(
        request,
        NewPasswordForm(posted(request), user=user),
        partial(services.password_change, user),
        then=partial(_sign_in, request),
        template="account/entry_form.html",
        title="Choose a password",
        lead=f"You will sign in as {user.username}.",
        action="Save and sign in",
    )


def _sign_in(request: HttpRequest, user: User) -> str:
    login(request, user)
    return reverse("home")


def account(request: SignedInRequest) -> HttpResponse:
    tokens = request.user.api_tokens.order_by("-pk")

    def show_once(issued: tuple[ApiToken, str]) -> HttpResponse:
        context = {"form": TokenForm(), "tokens": tokens, "secret": issued[1]}
        return render(request, "account/account.html", context)

    return form_page(
        request,
        TokenForm(posted(request)),
        partial(services.token_issue, user=request.user),
        then=show_once,
        template="account/account.html",
        tokens=tokens,
    )


@require_POST
def token_revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    get_object_or_404(request.user.api_tokens, pk=pk).delete()
    messages.success(request, "The token was revoked.")
    return redirect("account")


@require_safe
def site_trail(request: SignedInRequest) -> HttpResponse:
    if not request.user.is_site_admin:
        raise PermissionDenied("Only a site administrator may read the trail of accounts.")
    entries = AuditEntry.objects.filter(study_id=None)
    context = {"zone": "UTC", **trail_context(request, entries)}
    return render(request, "audit/site.html", context)
