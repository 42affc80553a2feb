"""The base of every model: a change and its audit entry are saved together or not at all."""

from collections.abc import Iterable
from typing import Any, ClassVar, NoReturn, Self, TypeVar

from django.db import models

from webapp.audit.models import Action, AuditEntry
from webapp.audit.trail import record, write_transaction

WITHHELD = "(withheld)"

_Row = TypeVar("_Row", bound="Audited")


class UnauditedChangeError(TypeError):
    """Code tried a bulk write that would leave no entry."""


class AuditedQuerySet(models.QuerySet[_Row]):
    def update(self, **values: Any) -> int:
        if audited := set(values) - set(self.model.audit_ignored):
            raise UnauditedChangeError(f"Change {sorted(audited)} by saving each row.")
        return super().update(**values)

    def bulk_create(self, objs: Iterable[_Row], *args: Any, **kwargs: Any) -> list[_Row]:
        if not self.model.created_with_parent:
            raise UnauditedChangeError("Create these rows one by one.")
        return super().bulk_create(objs, *args, **kwargs)

    def delete(self) -> NoReturn:
        raise UnauditedChangeError("Delete these rows one by one.")


class Audited(models.Model):
    # Bookkeeping, such as a heartbeat, that is no change to the study's record.
    audit_ignored: ClassVar[tuple[str, ...]] = ()
    # Secrets and identities: the entry says that they changed, but not to what.
    audit_withheld: ClassVar[tuple[str, ...]] = ()
    # Parts, such as a run's events, that may be made in bulk under their parent's entry.
    created_with_parent: ClassVar[bool] = False

    objects = AuditedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with write_transaction():
            before = self._stored_values()
            super().save(*args, **kwargs)
            changes = self._changes(before, self._stored_values())
            if changes or not before:
                record(Action.CHANGED if before else Action.CREATED, self, changes)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        with write_transaction():
            record(Action.DELETED, self, self._changes(self._stored_values(), {}))
            return super().delete(*args, **kwargs)

    def store(self, **values: Any) -> Self:
        """Set `values`, validate the whole row and save it.

        Other fields are read afresh first, so someone else's change to them is not undone.
        """
        with write_transaction():
            if self.pk is not None:
                self.refresh_from_db()
            for name, value in values.items():
                setattr(self, name, value)
            self.full_clean()
            self.save()
        return self

    def version(self) -> str:
        """Differs after every change to this row."""
        entries = AuditEntry.objects.filter(
            object_type=self._meta.label_lower, object_id=self.pk, action=Action.CHANGED
        )
        return str(entries.count())

    def _stored_values(self) -> dict[str, Any]:
        if self.pk is None:
            return {}
        names = [
            field.name
            for field in self._meta.concrete_fields
            if not field.primary_key and field.name not in self.audit_ignored
        ]
        stored = type(self)._base_manager.filter(pk=self.pk).values(*names).first()
        return dict(stored or {})

    def _changes(self, before: dict[str, Any], after: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
        changes = {}
        for name in before or after:
            old, new = before.get(name), after.get(name)
            if old != new and not (_is_blank(old) and _is_blank(new)):
                changes[name] = (self._shown(name, old), self._shown(name, new))
        return changes

    def _shown(self, name: str, value: Any) -> Any:
        return WITHHELD if name in self.audit_withheld and not _is_blank(value) else value


def _is_blank(value: Any) -> bool:
    return value in (None, "", [], {})
