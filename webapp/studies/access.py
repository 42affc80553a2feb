"""Who may do what. Every page and API route finds its rows through this module.

An outsider gets 404, as if the row did not exist; a member whose role falls short gets 403.
Rows that a review's blinding hides from a member are left out too, and give 404.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.module_loading import import_string

from webapp.accounts.models import User
from webapp.audit.models import AuditEntry
from webapp.studies.models import InStudy, Membership, Study, StudyRole

_Row = TypeVar("_Row", bound=InStudy)

# Named by path, since reviews build on this module.
_BLINDING = "webapp.review.blinding"
_HIDING_MODULES = (
    _BLINDING,
    "webapp.learning.blinding",
    "webapp.pros.blinding",
    "webapp.live.blinding",
    "webapp.reports.blinding",
    "webapp.exports.blinding",
)


class Permission(Enum):
    """Each value finishes the sentence "You may not ..."."""

    READ = "read this study"
    COLLECT = "change subjects, sessions or recordings"
    HANDLE_DEVICES = "register, pair, assign or revoke devices"
    WATCH = "watch live signals"
    ANALYSE = "start, cancel or retry analyses"
    ASSIGN = "assign recordings for review"
    SCORE = "score recordings"
    ADJUDICATE = "adjudicate or reopen scorings"
    REVIEW_PRESSURES = "review blood-pressure measurements or calibrate"
    SAVE_MONTAGES = "save montages"
    QUERY = "raise or close data queries"
    SIGN = "interpret or sign reports"
    SEE_OUTCOMES = "see outcomes by group"
    EXPORT = "export the study"
    MANAGE = "change the study, its team or its models"
    READ_AUDIT = "read the audit trail"
    VIEW_IDENTITIES = "see identities"


_VIEWING = {Permission.READ, Permission.SAVE_MONTAGES}
_RECORDING = {Permission.COLLECT, Permission.HANDLE_DEVICES, Permission.WATCH}
_WORKING = _VIEWING | _RECORDING | {Permission.ANALYSE, Permission.ASSIGN, Permission.SEE_OUTCOMES}
_DECIDING = _WORKING | {Permission.SCORE, Permission.ADJUDICATE, Permission.REVIEW_PRESSURES}
_OVERSEEING = {Permission.READ_AUDIT, Permission.QUERY}
_BY_ROLE: dict[str, set[Permission]] = {
    StudyRole.COORDINATOR: _WORKING,
    StudyRole.SCORER: _VIEWING | {Permission.SCORE},
    StudyRole.CLINICIAN: _DECIDING | {Permission.SIGN},
    StudyRole.ADMIN: _DECIDING | _OVERSEEING | {Permission.MANAGE, Permission.EXPORT},
    StudyRole.MONITOR: _OVERSEEING | {Permission.READ, Permission.WATCH, Permission.SEE_OUTCOMES},
}


@dataclass(frozen=True)
class Access:
    """One user's rights in one study."""

    membership: Membership

    @property
    def study(self) -> Study:
        return self.membership.study

    @property
    def can(self) -> dict[str, bool]:
        """For templates: `access.can.collect`."""
        return {permission.name.lower(): self.allows(permission) for permission in Permission}

    def allows(self, permission: Permission) -> bool:
        if permission is Permission.VIEW_IDENTITIES:
            return self.membership.can_view_identities
        return permission in _BY_ROLE[self.membership.role]

    def require(self, *permissions: Permission) -> None:
        for permission in permissions:
            if not self.allows(permission):
                raise PermissionDenied(
                    f"You may not {permission.value} in {self.study}. "
                    "A study admin can change that."
                )


def study_ids(user: User, permission: Permission = Permission.READ) -> QuerySet[Membership, int]:
    """The studies in which `user` has `permission`, for use as a subquery."""
    own = memberships_with(permission).filter(user=user)
    unlocked = own if user.has_totp else own.filter(study__requires_totp=False)
    return unlocked.values_list("study_id", flat=True)


def memberships_with(permission: Permission) -> QuerySet[Membership]:
    if permission is Permission.VIEW_IDENTITIES:
        return Membership.objects.filter(can_view_identities=True)
    roles = [role for role, granted in _BY_ROLE.items() if permission in granted]
    return Membership.objects.filter(role__in=roles)


def visible(
    user: User, model: type[_Row], permission: Permission = Permission.READ
) -> QuerySet[_Row]:
    """The rows of the studies in which `user` has `permission`."""
    rows: QuerySet[Any] = model._default_manager.filter(
        **{f"{model.study_path or 'pk'}__in": study_ids(user, permission)}
    )
    return unhidden(user, rows.select_related(model.study_path) if model.study_path else rows)


def unhidden(user: User, rows: QuerySet[_Row]) -> QuerySet[_Row]:
    """Without those that blinding hides. For rows reached from one that `user` may see."""
    hidden = _hidden_rows().get(rows.model)
    return rows.exclude(hidden(user)) if hidden else rows


def visible_trail(user: User) -> QuerySet[AuditEntry]:
    """The entries of the studies that `user` audits, but none about a row hidden from them."""
    entries = AuditEntry.objects.filter(study_id__in=study_ids(user, Permission.READ_AUDIT))
    for model, hidden in _hidden_rows().items():
        rows = model._default_manager.filter(hidden(user)).values("pk")
        entries = entries.exclude(object_type=model._meta.label_lower, object_id__in=rows)
    return entries


def is_blinded_to_file(user: User, sha256: str) -> bool:
    return bool(import_string(f"{_BLINDING}.is_blinded_to_file")(user, sha256))


def _hidden_rows() -> Mapping[type[InStudy], Callable[[User], Q]]:
    rules = (import_string(f"{module}.HIDDEN_ROWS") for module in _HIDING_MODULES)
    return {model: hidden for each in rules for model, hidden in each.items()}


def access_to(user: User, row: InStudy, *permissions: Permission) -> Access:
    memberships = Membership.objects.select_related("study")
    access = Access(get_object_or_404(memberships, user=user, study=row.owning_study))
    access.require(*permissions)
    return access


def fetch(user: User, model: type[_Row], pk: int, *permissions: Permission) -> tuple[_Row, Access]:
    try:
        row = get_object_or_404(visible(user, model), pk=pk)
    except Http404:
        refuse_if_locked(user, model, pk)
        raise
    return row, access_to(user, row, *permissions)


def refuse_if_locked(user: User, model: type[InStudy], pk: int) -> None:
    """A member who lacks only two-step sign-in is told so."""
    locked = user.memberships.filter(study__requires_totp=True).values("study")
    rows = model._default_manager.filter(**{f"{model.study_path or 'pk'}__in": locked})
    if not user.has_totp and rows.filter(pk=pk).exists():
        raise PermissionDenied(
            "This study requires two-step sign-in. Turn it on under your account."
        )


def require_site_admin(user: User) -> None:
    if not user.is_site_admin:
        raise PermissionDenied("Only a site administrator may create a study.")
