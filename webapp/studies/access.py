"""Who may do what. Every page and API route finds its rows through this module.

An outsider gets 404, as if the row did not exist; a member whose role falls short gets 403.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from webapp.accounts.models import User
from webapp.studies.models import InStudy, Membership, Study, StudyRole

_Row = TypeVar("_Row", bound=InStudy)


class Permission(Enum):
    """Each value finishes the sentence "You may not ..."."""

    READ = "read this study"
    COLLECT = "change subjects, sessions or recordings"
    ANALYSE = "start, cancel or retry analyses"
    MANAGE = "change the study or its team"
    READ_AUDIT = "read the audit trail"
    VIEW_IDENTITIES = "see identities"


_WORKING = {Permission.READ, Permission.COLLECT, Permission.ANALYSE}
_BY_ROLE: dict[str, set[Permission]] = {
    StudyRole.COORDINATOR: _WORKING,
    StudyRole.SCORER: {Permission.READ},
    StudyRole.CLINICIAN: _WORKING,
    StudyRole.ADMIN: _WORKING | {Permission.MANAGE, Permission.READ_AUDIT},
    StudyRole.MONITOR: {Permission.READ, Permission.READ_AUDIT},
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
    memberships = Membership.objects.filter(user=user)
    if permission is Permission.VIEW_IDENTITIES:
        memberships = memberships.filter(can_view_identities=True)
    else:
        roles = [role for role, granted in _BY_ROLE.items() if permission in granted]
        memberships = memberships.filter(role__in=roles)
    return memberships.values_list("study_id", flat=True)


def visible(
    user: User, model: type[_Row], permission: Permission = Permission.READ
) -> QuerySet[_Row]:
    """The rows of the studies in which `user` has `permission`."""
    rows: QuerySet[Any] = model._default_manager.filter(
        **{f"{model.study_path or 'pk'}__in": study_ids(user, permission)}
    )
    return rows.select_related(model.study_path) if model.study_path else rows


def access_to(user: User, row: InStudy, *permissions: Permission) -> Access:
    memberships = Membership.objects.select_related("study")
    access = Access(get_object_or_404(memberships, user=user, study=row.owning_study))
    access.require(*permissions)
    return access


def fetch(user: User, model: type[_Row], pk: int, *permissions: Permission) -> tuple[_Row, Access]:
    row = get_object_or_404(visible(user, model), pk=pk)
    return row, access_to(user, row, *permissions)


def require_site_admin(user: User) -> None:
    if not user.is_site_admin:
        raise PermissionDenied("Only a site administrator may create a study.")
