"""One search through all of a study."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Max

from webapp.accounts.models import SignedInRequest
from webapp.audit.actor import because
from webapp.audit.models import Action
from webapp.audit.trail import record
from webapp.casebook.views import CHAPTERS
from webapp.common.listing import matching
from webapp.dashboard.attention import scoped
from webapp.devices.models import Device
from webapp.recordings.models import Recording
from webapp.reports.models import Report
from webapp.studies.access import Access, Permission
from webapp.studies.models import Identity, Session, Subject

SHOWN = 10
# Each table's searched fields, and the attribute that says more of a row.
_SEARCHED: dict[Any, tuple[list[str], str]] = {
    Subject: (["code", "notes", "site__name", "group__name"], "notes"),
    Session: (["subject__code", "protocol", "visit", "notes"], "visit"),
    Recording: (["session__subject__code", "format", "sha256"], "format"),
    Report: (["session__subject__code", "kind", "device", "interpretation"], "interpretation"),
    **{x.model: (["subject__code", *x.searched], "headline") for x in CHAPTERS.values()},
    Device: (["name", "kind", "notes"], "notes"),
}


class Hit(NamedTuple):
    title: str
    detail: str
    url: str


def hits(request: SignedInRequest, access: Access) -> Iterator[tuple[str, list[Hit]]]:
    """By kind, with one more than is shown if there are more."""
    # Only a posted search looks at names, which would otherwise stay in the browser's history.
    if request.method == "POST" and access.allows(Permission.VIEW_IDENTITIES):
        yield "Identities", list(_identities(request, access))
    for model, (fields, detail) in _SEARCHED.items():
        rows = matching(scoped(request.user, model, access.study), request, fields).order_by("-pk")
        found = [Hit(str(x), getattr(x, detail), x.get_absolute_url()) for x in rows[: SHOWN + 1]]
        yield str(model._meta.verbose_name_plural).capitalize(), found


def _identities(request: SignedInRequest, access: Access) -> Iterator[Hit]:
    identities = scoped(request.user, Identity, access.study)
    current = identities.filter(
        pk__in=identities.values("subject").annotate(last=Max("pk")).values("last")
    )
    for each in matching(current, request, ["full_name", "record_number", "contact"]).order_by(
        "pk"
    )[: SHOWN + 1]:
        with because("Found by a search."):
            record(Action.VIEWED, each)
        yield Hit(str(each.subject), each.full_name, each.subject.get_absolute_url())
