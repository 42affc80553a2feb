from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.http import HttpRequest
from django.utils import timezone

from webapp.audit.audited import Audited, AuditedQuerySet


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> AuditedQuerySet["User"]:
        return AuditedQuerySet(self.model, using=self._db)


class User(Audited, AbstractBaseUser):
    """What a user may do is set per study, by a membership."""

    USERNAME_FIELD = "username"
    audit_ignored = ("last_login",)
    audit_withheld = ("password",)

    username = models.CharField(
        max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(max_length=150, blank=True)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField("active", default=True)
    is_site_admin = models.BooleanField(
        "site administrator",
        default=False,
        help_text="May create studies. Sees a study's data only as a member of it.",
    )
    has_totp = models.BooleanField("two-step sign-in", default=False, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    def __str__(self) -> str:
        return self.username

    @classmethod
    def normalize_username(cls, username: str) -> str:
        return super().normalize_username(username).lower()

    def get_session_auth_hash(self) -> str:
        """Turning two-step sign-in on ends the sign-ins that were made without it."""
        return super().get_session_auth_hash() + "+totp" * self.has_totp

    @property
    def display_name(self) -> str:
        return self.full_name or self.username


class ApiToken(Audited):
    """Only the token's SHA-256 is kept; the token itself is shown once."""

    audit_withheld = ("digest",)

    user = models.ForeignKey(User, models.PROTECT, related_name="api_tokens")
    name = models.CharField(max_length=80, help_text="What will use it, such as “nightly export”.")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField("created", default=timezone.now)
    expires_at = models.DateTimeField("expires")

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return f"{self.name} ({self.user})"


class SignedInRequest(HttpRequest):
    """For annotations: a request that has passed the sign-in middleware."""

    user: User
