"""The rows that a report rests on, so that a later change to them is noticed.

Values are compared, not wording, so a new release flags nothing. Nor does a field that it adds.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q, QuerySet

from webapp.analysis.services import current_run
from webapp.audit.audited import Audited
from webapp.casebook.models import AdverseEvent, Medication
from webapp.reports.kinds import writer_of
from webapp.reports.models import Report
from webapp.review.results import final_scoring
from webapp.studies.models import Identity, Session, Subject

Basis = dict[str, tuple[str, dict[str, str]]]
"""By each row's key: its name, and a digest of each field."""


@dataclass(frozen=True)
class Fact:
    """Without `fields`, all of the row's count. With a `name` it is the one of its kind."""

    row: Audited
    fields: Iterable[str] | None = None
    name: str = ""

    @property
    def key(self) -> str:
        return self.name or f"{self.row._meta.label_lower}:{self.row.pk}"

    def digests(self) -> dict[str, str]:
        own = (x.attname for x in self.row._meta.concrete_fields if not x.primary_key)
        names = (
            [x for x in own if x not in self.row.audit_ignored]
            if self.fields is None
            else self.fields
        )
        return {name: digest(getattr(self.row, name))[:12] for name in names}


def digest(value: object) -> str:
    return hashlib.sha256(
        json.dumps(value, cls=DjangoJSONEncoder, sort_keys=True).encode()
    ).hexdigest()


def basis_of(report: Report) -> Basis:
    facts = [
        *(of_session(report.session) if report.session else ()),
        *writer_of(report.kind).rests_on(report),
    ]
    facts.append(Fact(report.study, ["time_zone"], "The study's time zone"))
    return {each.key: (each.name or str(each.row), each.digests()) for each in facts}


def changes(signed: Mapping[str, Any], now: Basis) -> list[str]:
    found = [f"{name}: no longer counts." for key, (name, _) in signed.items() if key not in now]
    for key, (name, digests) in now.items():
        if key not in signed:
            found.append(f"{name}: new.")
        elif any(digests.get(field, old) != old for field, old in signed[key][1].items()):
            found.append(f"{name}: changed.")
    return found


def of_session(session: Session) -> Iterator[Fact]:
    subject = session.subject
    yield Fact(session, ["date", "visit", "notes", "is_cancelled"], "The session")
    yield Fact(subject, ["code", "sex", "site_id", "data_use"], "The subject")
    if identity := printed_identity(subject):
        yield Fact(identity, ["pk"], "The subject's identity")
    yield from (Fact(each, ["name", "dose"]) for each in medications_at(session))
    yield from (Fact(x, ["notes", "is_major"]) for x in session.deviations.filter(is_void=False))
    for each in adverse_events_at(session):
        yield Fact(each, ["term", "severity", "is_serious"])
    yield from of_recordings(session)


def of_recordings(session: Session) -> Iterator[Fact]:
    in_use = session.recordings.filter(derived_from=None).exclude(confirmed_at=None)
    for recording in in_use.prefetch_related("channels"):
        yield Fact(recording, ["start_date", "start_time", "time_scale"])
        yield from (Fact(each, ["role", "unit"]) for each in recording.channels.all())
        if run := current_run(recording, session.protocol_entry.analysis):
            yield Fact(run, [])
        if final := final_scoring(recording):
            yield Fact(final.annotation_set, [])


def medications_at(session: Session) -> QuerySet[Medication]:
    begun = Q(started_on=None) | Q(started_on__lte=session.date)
    not_over = Q(stopped_on=None) | Q(stopped_on__gte=session.date)
    return session.subject.medications.filter(begun, not_over, is_void=False).order_by("pk")


def adverse_events_at(session: Session) -> QuerySet[AdverseEvent]:
    """Those put down to it, and those that were going on that day."""
    not_over = Q(ended_on__gte=session.date) | Q(
        ended_on=None, outcome=AdverseEvent.Outcome.ONGOING
    )
    that_day = Q(began_on=session.date) | (Q(began_on__lt=session.date) & not_over)
    return session.subject.adverseevents.filter(
        Q(session=session) | that_day, is_void=False
    ).order_by("pk")


def printed_identity(subject: Subject) -> Identity | None:
    """The first version that prints as the newest does, so a new phone number flags nothing."""
    if (newest := subject.identities.order_by("pk").last()) is None:
        return None
    same = {name: getattr(newest, name) for name in ("full_name", "birth_date", "record_number")}
    return subject.identities.filter(**same).order_by("pk").first()
