"""The changes to a study that take more than saving one valid row."""

from typing import Any

from django.contrib.auth.hashers import make_password
from django.core.exceptions import ValidationError

from webapp.accounts.models import User
from webapp.accounts.services import find_user, password_link, user_create
from webapp.audit.actor import because
from webapp.audit.models import Action
from webapp.audit.trail import record, write_transaction
from webapp.studies.access import Permission, study_ids
from webapp.studies.models import Identity, Membership, Study, StudyRole, Subject


@write_transaction()
def study_create(*, creator: User, **fields: Any) -> Study:
    study = study_update(Study(), user=creator, **fields)
    Membership(study=study, user=creator).store(role=StudyRole.ADMIN, can_view_identities=True)
    return study


def study_update(study: Study, *, user: User, **fields: Any) -> Study:
    if fields.get("requires_totp") and not user.has_totp:
        advice = "Turn on your own two-step sign-in first, or you would be shut out."
        raise ValidationError({"requires_totp": advice})
    return study.store(**fields)


@write_transaction()
def member_add(
    *, study: Study, username: str, full_name: str = "", **rights: Any
) -> tuple[Membership, str | None]:
    """Add a person, making their account if the name is new.

    Only a new account comes with a password link: one for an existing account would let this
    study's admin into that person's other studies.
    """
    existing = find_user(username)
    user = existing or user_create(username=username, full_name=full_name)
    membership = Membership(study=study, user=user).store(**rights)
    return membership, None if existing else password_link(user)


def invitation_renew(membership: Membership, *, admin: User) -> str:
    """A new password link, for an unused account that opens no study beyond this admin's."""
    user = membership.user
    elsewhere = user.memberships.exclude(study__in=study_ids(admin, Permission.MANAGE))
    if user.has_usable_password() or user.is_site_admin or elsewhere.exists():
        raise ValidationError(
            f"{user} has a password or is in other studies too. A site administrator can "
            "reset it, and so can “auricle password-link”."
        )
    with because("A new password link was made."):
        user.store(password=make_password(None))  # a fresh value ends the earlier links
    return password_link(user)


@write_transaction()
def member_update(membership: Membership, **rights: Any) -> Membership:
    membership.store(**rights)
    _require_an_admin(membership.study)
    return membership


@write_transaction()
def member_remove(membership: Membership) -> None:
    membership.delete()
    _require_an_admin(membership.study)


def _require_an_admin(study: Study) -> None:
    if not study.memberships.filter(role=StudyRole.ADMIN).exists():
        raise ValidationError("A study needs a study admin. Give someone else that role first.")


def identity_versions(subject: Subject) -> list[Identity]:
    """Newest first. Reading them is itself put in the trail."""
    versions = list(subject.identities.select_related("entered_by").order_by("-pk"))
    if versions:
        record(Action.VIEWED, versions[0])
    return versions


def identity_enter(*, subject: Subject, user: User, **fields: Any) -> Identity:
    return Identity(subject=subject, entered_by=user).store(**fields)
