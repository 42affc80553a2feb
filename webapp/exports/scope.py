"""What an export covers, and what everything is called in it."""

import re
import secrets
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q, QuerySet

from signal_engine.core.results import Progress
from webapp.analysis.models import AnnotationSet, Event
from webapp.analysis.services import current_run
from webapp.exports import vocabulary
from webapp.exports.models import Export, Pseudonym
from webapp.recordings.models import Channel, Recording
from webapp.review.results import final_scoring
from webapp.studies.models import DataUse, Identity, Session, Study, Subject

OLDEST_STATED_YEARS = 90
_FURTHEST_DAYS = 3650  # further off, a date is a birth or a default, and would give away day 0
_WRONG_CLOCK_DAYS = 60
_LETTERS = "23456789BCDFGHJKMNPQRSTVWXZ"


def pseudonyms_draw(study: Study) -> None:
    Pseudonym.objects.bulk_create(
        Pseudonym(subject=each, code="P" + "".join(secrets.choice(_LETTERS) for _ in range(9)))
        for each in study.subjects.filter(pseudonym=None)
    )


def stand_ins(study: Study) -> dict[tuple[str, str], str]:
    """By kind and name, what stands for each of the study's own names."""
    names: dict[str, QuerySet[Any]] = {
        "site": study.sites.order_by("pk"),
        "group": study.groups.order_by("pk"),
        "visit": study.planned_visits.order_by("pk"),
        "label": study.labels.order_by("pk"),
    }
    return {
        (kind, name.casefold()): f"{kind} {number}"
        for kind, rows in names.items()
        for number, name in enumerate(dict.fromkeys(rows.values_list("name", flat=True)), 1)
    }


class Scope:
    def __init__(self, export: Export, progress: Progress) -> None:
        self.study, self.is_identified, self.progress = export.study, export.is_identified, progress
        self.notes: list[str] = []
        self._stand_ins = stand_ins(self.study)
        used = self.study.subjects.filter(data_use=DataUse.USED, pseudonym__isnull=False)
        chosen = used.filter(pk=export.subject_id) if export.subject_id else used
        in_order = chosen.order_by("code" if self.is_identified else "pseudonym__code")
        self.subjects = list(in_order.select_related("pseudonym", "study", "site", "group"))
        self._plain_uses = Counter(_alphanumeric(each.code).lower() for each in self.subjects)

    def people(self, reports_progress: bool = True) -> Iterator["Person"]:
        for at, subject in enumerate(self.subjects):
            self.progress(at / len(self.subjects) if reports_progress else 0)
            yield Person(self, subject)

    def called(self, kind: str, name: object) -> str:
        if not name or self.is_identified:
            return str(name or "")
        return self._stand_ins.get((kind, str(name).casefold()), f"other {kind}")

    def label(self, event: Event) -> str:
        is_usual = vocabulary.is_usual_label(event.label)
        return event.label if is_usual else self.called("label", event.label)

    def channel(self, channel: Channel) -> str:
        if self.is_identified or vocabulary.is_usual_channel(channel.label):
            return channel.name
        return (
            f"{'EXG' if channel.role == 'mixed' else channel.role.upper()[:5]} "
            f"{channel.position + 1}"
        )

    def unit(self, channel: Channel) -> str:
        return channel.unit if self.is_identified else vocabulary.usual_unit(channel.unit)

    def file_key(self, subject: Subject) -> str:
        """Letters and digits only, as BIDS wants."""
        if not self.is_identified:
            return subject.pseudonym.code
        plain = _alphanumeric(subject.code)
        return plain if self._plain_uses[plain.lower()] == 1 else f"{plain}x{subject.pk}"


def _alphanumeric(code: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", code)


@dataclass(frozen=True)
class Person:
    """Sessions and recordings are numbered within a subject, so no row's own number leaves."""

    scope: Scope
    subject: Subject

    @property
    def code(self) -> str:
        return self.subject.code if self.scope.is_identified else self.subject.pseudonym.code

    @cached_property
    def identity(self) -> Identity | None:
        return self.subject.identities.order_by("pk").last()

    @cached_property
    def sessions(self) -> list[Session]:
        """A cancelled one only if it holds data."""
        has_data = Q(recordings__isnull=False) | Q(cuff_readings__isnull=False)
        kept = self.subject.sessions.filter(Q(is_cancelled=False) | has_data)
        return list(kept.distinct().order_by("date", "pk"))

    @cached_property
    def recordings(self) -> list[Recording]:
        """Those that are confirmed, without cleaned copies."""
        rows = Recording.objects.filter(session__in=self.sessions, derived_from=None).exclude(
            confirmed_at=None
        )
        return list(
            rows.select_related("session__subject").prefetch_related("channels").order_by("pk")
        )

    @cached_property
    def day_zero(self) -> date | None:
        return self.subject.enrolled_on or next((each.date for each in self.sessions), None)

    @property
    def age_years(self) -> int | None:
        born, on = self.identity and self.identity.birth_date, self.day_zero
        if not (born and on):
            return None
        years = on.year - born.year - ((on.month, on.day) < (born.month, born.day))
        return years if self.scope.is_identified else min(years, OLDEST_STATED_YEARS)

    def day(self, on: date | None) -> int | None:
        days = (on - self.day_zero).days if on and self.day_zero else None
        return days if days is not None and abs(days) <= _FURTHEST_DAYS else None

    def believable(self, on: date | None, session: Session) -> date | None:
        """A device that has lost its clock starts from a well-known date."""
        is_near = on is not None and abs((on - session.date).days) <= _WRONG_CLOCK_DAYS
        return on if is_near or self.scope.is_identified else None

    def local(self, moment: datetime | None) -> datetime | None:
        return moment and moment.astimezone(ZoneInfo(self.scope.study.time_zone))

    def session_number(self, key: int | None) -> int | None:
        return next((at for at, each in enumerate(self.sessions, 1) if each.pk == key), None)

    def recording_number(self, key: int) -> int | None:
        return next((at for at, each in enumerate(self.recordings, 1) if each.pk == key), None)

    def event_channels(self, recording: Recording, event: Event) -> list[str]:
        if self.scope.is_identified:
            return list(event.channels)
        named = (x for x in recording.channels.all() if {x.name, x.label} & set(event.channels))
        return [self.scope.channel(each) for each in named]


def exported_sets(recording: Recording) -> Iterator[tuple[str, QuerySet[Event]]]:
    """The scoring that counts, then what came with files. No unfinished review is among them."""
    counted = final_scoring(recording) or current_run(
        recording, recording.session.protocol_entry.analysis
    )
    imported = recording.annotation_sets.filter(withdrawn_reason="").exclude(source_sha256="")
    sets: list[AnnotationSet] = [
        *([counted.annotation_set] if counted else []),
        *imported.order_by("pk"),
    ]
    for each in sets:
        source = "automatic" if each.run_id else "reviewed" if each.author_id else "imported"
        yield source, each.events.order_by("onset_s", "pk")
