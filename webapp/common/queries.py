"""Reading thousands of rows at once."""

import json
from functools import cache
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast


def plain_rows(rows: QuerySet[Any], *fields: str, json_field: str) -> list[tuple[Any, ...]]:
    """As `values_list`, with `json_field` last. Its few distinct values are each decoded once."""
    decoded = cache(json.loads)
    found = rows.values_list(*fields, Cast(json_field, TextField()))
    return [(*row[:-1], decoded(row[-1])) for row in found]
