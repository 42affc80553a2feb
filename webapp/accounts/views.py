from functools import partial

from allauth.socialaccount.models import SocialAccount
from allauth.socialaccount.providers.openid_connect import views as openid_connect
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from requests import RequestException

from webapp.accounts import services
from webapp.accounts.forms import NameForm, NewPasswordForm, SetUpForm, TokenForm
from webapp.accounts.models import ApiToken, SignedInRequest, User
from webapp.audit.models import Action
from webapp.audit.trail import record, write_transaction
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
    if user.has_totp:  # a link must not stand in for the second step
        messages.success(request, "The password was saved. Now sign in with it.")
        return reverse("account_login")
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


def name_edit(request: SignedInRequest) -> HttpResponse:
    return form_page(
        request,
        NameForm(posted(request), initial={"full_name": request.user.full_name}),
        request.user.store,
        then=reverse("account"),
        saved="Your name was saved.",
        title="Your name",
        back=reverse("account"),
        section="account",
    )


@login_not_required
def provider_login(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        response: HttpResponse = openid_connect.login(request, provider_id)
    except RequestException:
        return render(request, "socialaccount/authentication_error.html", status=502)
    return response


@require_POST
def provider_disconnect(request: SignedInRequest) -> HttpResponse:
    with write_transaction():
        if SocialAccount.objects.filter(user=request.user).delete()[0]:
            record(Action.CHANGED, request.user, {"single sign-on": (True, False)})
    return redirect("account")
