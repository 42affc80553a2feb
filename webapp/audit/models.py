"""One entry of the trail. Triggers in the database refuse to update or delete it."""

import hashlib
import json
from datetime import UTC
from typing import Any

from django.conf import settings
from django.db import models

ENTRY_FORMAT_VERSION = 1


class Action(models.TextChoices):
    CREATED = "created"
    CHANGED = "changed"
    DELETED = "deleted"
    VIEWED = "viewed"
    DOWNLOADED = "downloaded"
    SIGNED_IN = "signed_in", "Signed in"
    SIGNED_OUT = "signed_out", "Signed out"
    SIGN_IN_FAILED = "sign_in_failed", "Sign-in failed"


class AuditEntry(models.Model):
    format_version = models.PositiveSmallIntegerField(default=ENTRY_FORMAT_VERSION)
    time = models.DateTimeField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=150, blank=True)
    # A plain number: the trail must not depend on the rows it describes.
    study_id = models.BigIntegerField(null=True)
    action = models.CharField(max_length=20, choices=Action)
    object_type = models.CharField(max_length=100)
    object_id = models.BigIntegerField()
    object_label = models.TextField()
    # Text, because PostgreSQL rewrites JSON and the hash must see the same bytes on any engine.
    changes_json = models.TextField()
    reason = models.TextField(blank=True)
    previous_hash = models.CharField(max_length=64, unique=True)
    hash = models.CharField(max_length=64)

    class Meta:
        indexes = [
            models.Index(fields=["study_id", "id"]),
            models.Index(fields=["object_type", "object_id"]),
        ]

    def __str__(self) -> str:
        return f"Audit entry {self.pk}"

    @property
    def changes(self) -> dict[str, list[Any]]:
        """[old, new] by field name."""
        changes: dict[str, list[Any]] = json.loads(self.changes_json)
        return changes

    def compute_hash(self) -> str:
        content = [
            self.format_version,
            self.previous_hash,
            self.time.astimezone(UTC).isoformat(timespec="microseconds"),
            self.actor_id,
            self.actor_name,
            self.study_id,
            self.action,
            self.object_type,
            self.object_id,
            self.object_label,
            self.changes_json,
            self.reason,
        ]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()
