"""Two-step sign-in. django-allauth keeps the secrets; `User.has_totp` follows it."""

from typing import Any

from allauth.core import context
from allauth.mfa import signals
from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.models import Authenticator
from django.contrib.auth import update_session_auth_hash
from django.core.exceptions import ValidationError
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from webapp.accounts.models import User
from webapp.accounts.services import tokens_end
from webapp.audit.actor import because
from webapp.audit.models import Action
from webapp.audit.trail import record


def require_code(user: User, code: str) -> None:
    """Of their app, or a recovery code, if they have two-step sign-in. Wrong ones lock out."""
    if not user.has_totp:
        return
    if not code:
        raise ValidationError("This account has two-step sign-in. Give “code” too.")
    if not (form := AuthenticateForm({"code": code}, user=user)).is_valid():
        raise ValidationError(form.errors["code"][0])


def totp_remove(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()
    user.refresh_from_db()


@receiver([post_save, post_delete], sender=Authenticator)
def _follow(instance: Authenticator, signal: object, **_: Any) -> None:
    user, has_totp = instance.user, signal is post_save
    if instance.type != Authenticator.Type.TOTP or user.has_totp == has_totp:
        return
    if has_totp:
        with because("Two-step sign-in was turned on."):
            tokens_end(user)
    user.store(has_totp=has_totp)
    if (request := context.request) and request.user == user:
        update_session_auth_hash(request, user)


@receiver(signals.authentication_failed)
def _failed(user: User, **_: Any) -> None:
    with because("The two-step code was wrong."):
        record(Action.SIGN_IN_FAILED, user)
