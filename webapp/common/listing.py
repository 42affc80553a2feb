"""Search, sort and paging, the same on every list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest

ROWS_PER_PAGE = 25
_MOST_SEARCH_WORDS = 10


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
    column = F(sort_by[sort.removeprefix("-")])
    if sort.startswith("-"):
        rows = rows.order_by(column.desc(nulls_last=True), "-pk")
    else:
        rows = rows.order_by(column.asc(nulls_last=True), "pk")
    return Listing(Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")), search, sort)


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
