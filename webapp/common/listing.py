"""Search, sort and paging, the same on every list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest

ROWS_PER_PAGE = 25
_MOST_SEARCH_WORDS = 10
_COUNTED_AHEAD = 1000


@dataclass(frozen=True)
class Listing:
    """`sort` is a column's key, with "-" in front when it runs downwards."""

    page: Page[Any]
    search: str
    sort: str


def list_rows(
    request: HttpRequest,
    rows: QuerySet[Any],
    *,
    search_in: Sequence[str],
    sort_by: Mapping[str, str],
    default_sort: str,
) -> Listing:
    """`sort_by` maps the columns' keys to fields; no other field can be sorted on."""
    search, rows = searched_for(request), matching(rows, request, search_in)
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") not in sort_by:
        sort = default_sort
    field, is_downwards = sort_by[sort.removeprefix("-")], sort.startswith("-")
    # Saying where nulls go keeps an index from being used, so it is said only if there can be any.
    nulls = {"nulls_last": True} if _may_be_null(rows, field) else {}
    column = F(field).desc(**nulls) if is_downwards else F(field).asc(**nulls)
    ordered = rows.order_by(column, "-pk" if is_downwards else "pk")
    number = request.GET.get("page", "")
    reach = int(number) if number.isdecimal() and len(number) < 8 else 1
    return Listing(_NearPaginator(ordered, reach).get_page(number), search, sort)


def _may_be_null(rows: QuerySet[Any], field: str) -> bool:
    own = {each.name: each.null for each in rows.model._meta.concrete_fields} | {"pk": False}
    return bool(own.get(field, True))


class _NearPaginator(Paginator[Any]):
    """Counts only a way past the page asked for, since counting all of a large study is slow."""

    def __init__(self, rows: QuerySet[Any], page_number: int) -> None:
        super().__init__(rows, ROWS_PER_PAGE)
        self._rows, self._most = (
            rows,
            _COUNTED_AHEAD * (1 + page_number * ROWS_PER_PAGE // _COUNTED_AHEAD),
        )

    @cached_property
    def count(self) -> int:
        return self._rows.order_by().values("pk")[: self._most + 1].count()

    @property
    def more_than(self) -> int | None:
        return self._most if self.count > self._most else None


def matching(rows: QuerySet[Any], request: HttpRequest, search_in: Sequence[str]) -> QuerySet[Any]:
    """Those with every word of the request's search in one field or another."""
    for word in searched_for(request).split()[:_MOST_SEARCH_WORDS]:
        anywhere = Q()
        for field in search_in:
            anywhere |= Q(**{f"{field}__icontains": word})
        rows = rows.filter(anywhere)
    return rows


def searched_for(request: HttpRequest) -> str:
    given = request.POST if request.method == "POST" else request.GET
    return given.get("q", "").replace("\0", "").strip()[:200]
