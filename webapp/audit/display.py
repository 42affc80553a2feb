"""Entries in the words of the pages, not of the database."""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst

from webapp.audit.filtering import TrailFilter
from webapp.audit.models import AuditEntry
from webapp.common.listing import list_rows, matching
from webapp.common.spreadsheets import csv_response

_SEARCHED = ("actor_name", "action", "object_type", "object_label", "changes_json", "reason")
_COLUMNS = ("id", "time", *_SEARCHED, "object_id", "previous_hash", "hash")


@dataclass(frozen=True)
class ShownChange:
    field: str
    old: str
    new: str


@dataclass(frozen=True)
class ShownEntry:
    entry: AuditEntry
    kind: str
    changes: list[ShownChange]

    @property
    def is_long(self) -> bool:
        return sum(len(each.field + each.old + each.new) for each in self.changes) > 100


def trail_context(request: HttpRequest, entries: QuerySet[AuditEntry], zone: str) -> dict[str, Any]:
    filters = TrailFilter(request.GET)
    listing = list_rows(
        request,
        filters.apply(entries, zone),
        search_in=_SEARCHED,
        sort_by={"time": "id", "who": "actor_name", "action": "action", "what": "object_label"},
        default_sort="-time",
    )
    shown = [_show(entry) for entry in listing.page]
    return {"listing": listing, "entries": shown, "filters": filters, "zone": zone}


def trail_csv(
    request: HttpRequest, entries: QuerySet[AuditEntry], zone: str, file_name: str
) -> HttpResponse:
    """What the page lists, with the hashes."""
    chosen = matching(TrailFilter(request.GET).apply(entries, zone), request, _SEARCHED)
    rows = chosen.order_by("pk").values_list(*_COLUMNS).iterator()
    return csv_response(_COLUMNS, rows, file_name)


def _show(entry: AuditEntry) -> ShownEntry:
    try:
        model = apps.get_model(entry.object_type)
    except LookupError:  # entries outlive the tables and columns they describe
        model = None
    kind = capfirst(model._meta.verbose_name) if model else entry.object_type
    changes = [_show_change(model, name, *values) for name, values in entry.changes.items()]
    return ShownEntry(entry, str(kind), changes)


def _show_change(model: Any, name: str, old: Any, new: Any) -> ShownChange:
    try:
        field = model._meta.get_field(name) if model else None
    except FieldDoesNotExist:
        field = None
    title = str(capfirst(field.verbose_name)) if field else name
    return ShownChange(title, _show_value(field, old), _show_value(field, new))


def _show_value(field: Any, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(_show_value(None, each) for each in value)
    if isinstance(value, dict):
        return ", ".join(f"{key} {_show_value(None, each)}" for key, each in value.items())
    if field and field.is_relation:
        return f"no. {value}"
    return str(dict(field.flatchoices).get(value, value) if field else value)
