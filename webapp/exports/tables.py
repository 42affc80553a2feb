"""All the tables with their dictionary, as CSV or as a workbook."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from signal_engine.core.results import part_of
from webapp.common.spreadsheets import Sheet, write_csv, write_workbook
from webapp.exports import result_tables, study_tables
from webapp.exports.packing import Archive, about
from webapp.exports.scope import Scope

_TABLES = [*study_tables.TABLES, *result_tables.TABLES]


def _sheets(scope: Scope) -> Iterator[Sheet]:
    entries = [
        [x.name, x.row_is, y.name, y.kind, y.meaning] for x in _TABLES for y in x.columns(scope)
    ]
    yield "dictionary", ["table", "a_row_is", "column", "type", "meaning"], entries
    progress = scope.progress
    for at, table in enumerate(_TABLES):
        scope.progress = part_of(progress, at / len(_TABLES), (at + 1) / len(_TABLES))
        yield table.name, [each.name for each in table.columns(scope)], table.rows(scope)


def write_csv_archive(scope: Scope, path: Path) -> None:
    with Archive(path) as archive:
        formulas = "Text that a spreadsheet would take for a formula has an apostrophe in front."
        archive.add_text("README.txt", *about(scope), formulas)
        for name, header, rows in _sheets(scope):
            with archive.text(f"{name}.csv") as member:
                write_csv(member, header, rows)


def write_xlsx(scope: Scope, path: Path) -> None:
    write_workbook(
        path, chain([("about", ["about"], [[each] for each in about(scope)])], _sheets(scope))
    )
