"""The kinds of report. Each protocol's app writes its own, named here by path."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from webapp.accounts.models import User
    from webapp.reports.basis import Fact
    from webapp.reports.content import Content
    from webapp.reports.models import Report

VALIDATION = "validation"
KINDS = {
    "mwt": ("MWT", "webapp.mwt.report"),
    "seizures": ("Seizure monitoring", "webapp.seizures.report"),
    "pressure": ("Blood pressure", "webapp.blood_pressure.reports.session"),
    VALIDATION: ("Device validation", "webapp.blood_pressure.reports.validation"),
}


class Writer(Protocol):
    """What each of those modules has. Those of sessions also have `outcomes(session)`."""

    def content(self, report: "Report", reader: "User") -> "Content": ...

    def rests_on(self, report: "Report") -> "Iterable[Fact]":
        """Beyond what `basis.of_session` has."""


def writer_of(kind: str) -> Writer:
    return cast(Writer, import_module(KINDS[kind][1]))


def kind_choices() -> list[tuple[str, str]]:
    return [(key, title) for key, (title, _) in KINDS.items()]
