"""Writes the trail and checks its chain."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models, transaction
from django.utils import timezone

from webapp.audit.actor import current_actor, current_reason
from webapp.audit.models import Action, AuditEntry

_FIRST_PREVIOUS_HASH = "0" * 64
_WRITER_LOCK_KEY = int.from_bytes(b"auricle")


@contextmanager
def write_transaction() -> Iterator[None]:
    """A transaction that runs alone among writers, on either engine.

    The chain needs one writer at a time. Taking that turn first, before any row lock, also rules
    out deadlocks and makes check-then-write safe. SQLite's immediate transactions do the same.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITER_LOCK_KEY])
        yield


def record(
    action: Action,
    target: models.Model,
    changes: Mapping[str, tuple[Any, Any]] | None = None,
    *,
    actor: Any = None,
) -> None:
    """Append an entry. `actor` is needed only where it is not the request's user."""
    actor = actor or current_actor()
    study = getattr(target, "owning_study", None)
    with write_transaction():
        last_hash = AuditEntry.objects.order_by("-pk").values_list("hash", flat=True).first()
        entry = AuditEntry(
            time=timezone.now(),
            actor_id=actor.pk if actor else None,
            actor_name=actor.get_username() if actor else "",
            study_id=study.pk if study else None,
            action=action.value,
            object_type=target._meta.label_lower,
            object_id=target.pk,
            object_label=str(target),
            changes_json=json.dumps(changes or {}, cls=DjangoJSONEncoder, ensure_ascii=False),
            reason=current_reason(),
            previous_hash=last_hash or _FIRST_PREVIOUS_HASH,
        )
        entry.hash = entry.compute_hash()
        entry.save()


def first_broken_entry() -> AuditEntry | None:
    """The first entry that was altered, or that follows one that was removed."""
    expected_hash = _FIRST_PREVIOUS_HASH
    for entry in AuditEntry.objects.order_by("pk").iterator():
        if entry.previous_hash != expected_hash or entry.hash != entry.compute_hash():
            return entry
        expected_hash = entry.hash
    return None


def missing_triggers() -> list[str]:
    """Of those that keep the trail and the signatures from being changed."""
    tables, wanted = ("audit", "signature"), ["append_only"]
    query = "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'"
    if connection.vendor == "sqlite":
        wanted = ["no_update", "no_delete", "no_replace"]
        query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    with connection.cursor() as cursor:
        cursor.execute(query)
        return sorted(
            {f"{x}_{y}" for x in tables for y in wanted} - {x for (x,) in cursor.fetchall()}
        )
