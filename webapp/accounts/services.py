"""Creating accounts, and the one-time links and tokens that open them."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from webapp.accounts.models import ApiToken, User
from webapp.audit.trail import write_transaction

TOKEN_LIFETIME = timedelta(days=90)
SET_UP_LINK_LIFETIME = timedelta(days=1)

_SET_UP_SALT = "auricle.set-up"


def find_user(username: str) -> User | None:
    return User.objects.filter(username=User.normalize_username(username)).first()


def user_create(
    *, username: str, password: str | None = None, full_name: str = "", is_site_admin: bool = False
) -> User:
    """Without a password the account stays closed until its `password_link` is used."""
    return User().store(
        username=username,
        password=make_password(password),
        full_name=full_name,
        is_site_admin=is_site_admin,
    )


def first_user_create(*, username: str, password: str, full_name: str = "") -> User:
    with write_transaction():
        if User.objects.exists():
            raise ValidationError("This installation is already set up. Sign in instead.")
        return user_create(
            username=username, password=password, full_name=full_name, is_site_admin=True
        )


def set_up_link() -> str:
    """The path at which the first account is made. It dies as soon as there is one."""
    return reverse("set_up", args=[signing.dumps(secrets.token_hex(4), salt=_SET_UP_SALT)])


def is_valid_set_up_token(token: str) -> bool:
    try:
        signing.loads(token, salt=_SET_UP_SALT, max_age=SET_UP_LINK_LIFETIME)
    except signing.BadSignature:
        return False
    return not User.objects.exists()


def password_link(user: User) -> str:
    """The path at which `user` chooses a password. It works once, within three days."""
    return reverse("choose_password", args=[user.pk, default_token_generator.make_token(user)])


@write_transaction()
def password_change(user: User, password: str | None) -> User:
    """Whoever knew the old password may have made tokens with it, so they end too."""
    tokens_end(user)
    return user.store(password=make_password(password))


@write_transaction()
def password_reset(user: User) -> str:
    """End every way into the account, and give the link that opens it again."""
    SocialAccount.objects.filter(user=user).delete()
    return password_link(password_change(user, None))


@write_transaction()
def account_update(user: User, **fields: Any) -> User:
    user.store(**fields)
    if not User.objects.filter(is_site_admin=True, is_active=True).exists():
        raise ValidationError("The site needs an administrator. Make someone else one first.")
    return user


def require_password(request: HttpRequest, user: User, password: str) -> None:
    """Failures count towards the lock-out, as at signing in."""
    if get_adapter().authenticate(request, username=user.username, password=password) != user:
        raise ValidationError({"password": "The password is not correct."})


def whole_link(request: HttpRequest, path: str) -> str:
    origin: str = settings.PUBLIC_ORIGIN
    return origin + path if origin else request.build_absolute_uri(path)


def tokens_end(user: User) -> None:
    for token in user.api_tokens.all():
        token.delete()


def token_issue(*, user: User, name: str) -> tuple[ApiToken, str]:
    secret = f"auricle_{secrets.token_urlsafe(32)}"
    token = ApiToken(user=user).store(
        name=name, digest=digest_of(secret), expires_at=timezone.now() + TOKEN_LIFETIME
    )
    return token, secret


def find_token(secret: str) -> ApiToken | None:
    live = ApiToken.objects.filter(expires_at__gt=timezone.now(), user__is_active=True)
    return live.select_related("user").filter(digest=digest_of(secret)).first()


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
