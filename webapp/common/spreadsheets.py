"""Tables to download, in which people's text stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header

SHEET_ROWS = 1_000_000
Sheet = tuple[str, Sequence[str], Iterable[Sequence[object]]]

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_response(
    header: Sequence[str], rows: Iterable[Sequence[object]], file_name: str
) -> HttpResponse:
    response = HttpResponse(content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, file_name) or ""
    write_csv(response, header, rows)
    return response


def write_csv(out: Any, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    out.write("\ufeff")  # without it Excel misreads µ and every other script
    # Quoted throughout, or a spreadsheet that splits at semicolons would start a cell inside one.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(header)
    writer.writerows(map(as_text, row) for row in rows)


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    """A table too long for one sheet goes on in another."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, value: object) -> Any:
        if not isinstance(value, str):
            return value
        typed = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value))
        typed.data_type = "s"  # or one that starts with = would be a formula
        return typed

    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "Auricle"
    for name, header, rows in sheets:
        rest = iter(rows)
        for part in count(1):
            first = list(islice(rest, 1))
            if part > 1 and not first:
                break
            sheet = book.create_sheet(name if part == 1 else f"{name} {part}")
            sheet.freeze_panes = "A2"
            for row in chain([header], first, islice(rest, SHEET_ROWS - 1)):
                sheet.append([cell(sheet, each) for each in row])
    book.save(path)


def as_text(value: object) -> object:
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value
