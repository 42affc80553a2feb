"""Queries that stay quick among very many rows."""

import json
from functools import cache
from typing import Any

from django.db.models import Exists, Func, OuterRef, Q, QuerySet, Subquery, TextField
from django.db.models.expressions import Combinable
from django.db.models.functions import Cast


def plain_rows(rows: QuerySet[Any], *fields: str, json_field: str) -> list[tuple[Any, ...]]:
    """As `values_list`, with `json_field` last. Its few distinct values are each decoded once."""
    decoded = cache(json.loads)
    found = rows.values_list(*fields, Cast(json_field, TextField()))
    return [(*row[:-1], decoded(row[-1])) for row in found]


def of_each(rows: QuerySet[Any], function: str, field: str = "pk") -> Subquery:
    """An aggregate of `rows`, which refer to the outer row. Only a page's rows then pay for it."""
    return Subquery(rows.order_by().annotate(found=Func(field, function=function)).values("found"))


def rare(rows: QuerySet[Any], *conditions: Q | Combinable, **lookups: Any) -> QuerySet[Any]:
    """A filter that few pass. The database then starts from those, not from every subject."""
    return rows.filter(pk__in=rows.model._base_manager.filter(*conditions, **lookups).values("pk"))


def row_by_row(rows: QuerySet[Any]) -> QuerySet[Any]:
    """The same rows, for a newest-first page of them: SQLite can then stop once it has enough."""
    found: QuerySet[Any] = rows.model._default_manager.filter(
        Exists(rows.filter(pk=OuterRef("pk")))
    )
    return found
