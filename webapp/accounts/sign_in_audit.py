"""Puts sign-ins, sign-outs and failed attempts in the audit trail."""

from typing import Any

from allauth.socialaccount.signals import social_account_added
from django.contrib.auth import user_logged_in, user_logged_out, user_login_failed
from django.dispatch import receiver

from webapp.accounts.models import User
from webapp.accounts.services import find_user
from webapp.audit.models import Action
from webapp.audit.trail import record


@receiver(user_logged_in)
def _signed_in(user: User, **_: Any) -> None:
    record(Action.SIGNED_IN, user, actor=user)


@receiver(user_logged_out)
def _signed_out(user: User | None, **_: Any) -> None:
    if user:
        record(Action.SIGNED_OUT, user, actor=user)


@receiver(user_login_failed)
def _failed(credentials: dict[str, str], **_: Any) -> None:
    # An unknown name is left out: it is often a password typed in the wrong box.
    if user := find_user(credentials.get("username", "")):
        record(Action.SIGN_IN_FAILED, user)


@receiver(social_account_added)
def _connected(sociallogin: Any, **_: Any) -> None:
    record(Action.CHANGED, sociallogin.user, {"single sign-on": (False, True)})
