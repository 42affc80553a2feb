"""The steps that change a subject's standing."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.module_loading import import_string

from webapp.accounts.models import User
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.enrolment.gate import consent_lack
from webapp.enrolment.models import Screening
from webapp.studies.models import DataUse, Standing, Subject

NOT_YET_IN = (Standing.REGISTERED, Standing.ELIGIBLE, Standing.INELIGIBLE)

# Named by path, since these apps build on this one. Each is called with the subject.
_ON_WITHDRAWAL = ("webapp.devices.leaving.take_off", "webapp.exports.services.exports_recall")
_ON_ERASURE = (
    "webapp.devices.leaving.erase_streams",
    "webapp.reports.signing.erase_named_copies",
    "webapp.imports.erasing.erase_files",
)


def _require(subject: Subject, step: str, *standings: Standing) -> None:
    subject.refresh_from_db()
    if subject.standing not in standings:
        standing = subject.get_standing_display().lower()
        raise ValidationError(f"{subject} is {standing}, and so cannot be {step}.")


@write_transaction()
def subject_screen(
    subject: Subject, *, user: User, screened_on: date, applying: Collection[int]
) -> Subject:
    """`applying` are the numbers of the criteria that are true of them."""
    _require(subject, "screened", *NOT_YET_IN)
    criteria = list(subject.study.criteria.all())
    if not criteria or set(applying) - {each.pk for each in criteria}:
        raise ValidationError("Screening needs the study's own criteria. An admin adds them.")
    answers = [{"kind": x.kind, "text": x.text, "applies": x.pk in applying} for x in criteria]
    screening = Screening(subject=subject, screened_by=user).store(
        screened_on=screened_on, answers=answers
    )
    return subject.store(standing=Standing.INELIGIBLE if screening.failed else Standing.ELIGIBLE)


@write_transaction()
def subject_enrol(subject: Subject, *, enrolled_on: date, **placing: Any) -> Subject:
    """Or correct the date. `placing` is their site and group."""
    _require(subject, "enrolled", Standing.REGISTERED, Standing.ELIGIBLE, Standing.ENROLLED)
    study = subject.study
    if subject.standing == Standing.REGISTERED and study.criteria.exists():
        raise ValidationError(f"{subject} has not been screened yet.")
    if lack := consent_lack(subject, enrolled_on):
        raise ValidationError(lack)
    subject.store(standing=Standing.ENROLLED, enrolled_on=enrolled_on, **placing)
    for name, offered in (("site", study.sites), ("group", study.groups)):
        if getattr(subject, name) is None and offered.exists():
            raise ValidationError({name: f"Choose their {name}."})
    return subject


@write_transaction()
def subject_complete(subject: Subject, *, ended_on: date) -> Subject:
    _require(subject, "marked as completed", Standing.ENROLLED)
    return subject.store(standing=Standing.COMPLETED, ended_on=ended_on)


@write_transaction()
def subject_withdraw(
    subject: Subject, *, ended_on: date, end_reason: str, data_use: str, reason: str
) -> Subject:
    """Or change what was decided at an earlier withdrawal."""
    _refuse_erased(subject)
    if data_use == DataUse.ERASED:
        raise ValidationError({"data_use": "Erasing is a step of its own, for a study admin."})
    with because(reason):
        subject.store(
            standing=Standing.WITHDRAWN, ended_on=ended_on, end_reason=end_reason, data_use=data_use
        )
        for session in subject.sessions.filter(
            date__gt=ended_on, recordings=None, cuff_readings=None
        ):
            session.store(is_cancelled=True)
        for each in _ON_WITHDRAWAL:
            import_string(each)(subject)
    return subject


@write_transaction()
def subject_reinstate(subject: Subject, *, reason: str) -> Subject:
    _require(subject, "reinstated", Standing.COMPLETED, Standing.WITHDRAWN)
    _refuse_erased(subject)
    standing = Standing.ENROLLED if subject.enrolled_on else Standing.REGISTERED
    with because(reason):
        return subject.store(standing=standing, ended_on=None, end_reason="", data_use=DataUse.USED)


@write_transaction()
def subject_erase(subject: Subject, *, code: str, reason: str) -> Subject:
    """For good. Figures, signed reports and the trail stay, under the code alone."""
    subject.refresh_from_db()
    if subject.data_use != DataUse.TO_ERASE:
        raise ValidationError(f"No withdrawal of {subject} asks for erasure.")
    if code != subject.code:
        raise ValidationError({"code": f"Type {subject} to confirm."})
    with because(reason):
        subject.store(data_use=DataUse.ERASED)
        for identity in subject.identities.all():
            identity.delete()
        for each in _ON_ERASURE:
            import_string(each)(subject)
    return subject


def _refuse_erased(subject: Subject) -> None:
    subject.refresh_from_db()
    if subject.is_erased:
        raise ValidationError(f"The data of {subject} has been erased, so this is final.")
