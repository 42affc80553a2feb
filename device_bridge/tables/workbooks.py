"""An Excel workbook's first sheet, as the text table that the other readers take."""

import csv
import warnings
import zipfile
from datetime import datetime, time
from itertools import islice
from pathlib import Path

from signal_engine.core.errors import InputError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED_BYTES = 50 * 10**6
_MOST_ROWS, _MOST_COLUMNS = 50_000, 1000


def as_text_table(path: Path) -> tuple[Path, list[str]]:
    """With notes. A file that is no workbook is given back; rows keep their numbers as lines."""
    with path.open("rb") as file:
        start = file.read(4)
    if start == _OLD_EXCEL:
        raise InputError("This is an old or password-protected workbook. Save it as .xlsx or CSV.")
    if start != _ZIP:
        return path, []
    rows, notes = _read(path)
    width = max((at + 1 for row in rows for at, cell in enumerate(row) if cell), default=0)
    with (text := path.with_suffix(".tsv")).open("w", encoding="utf-8", newline="") as out:
        csv.writer(out, "excel-tab").writerows((row + [""] * width)[:width] for row in rows)
    return text, notes


def _read(path: Path) -> tuple[list[list[str]], list[str]]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as packed:
            if sum(each.file_size for each in packed.infolist()) > _MOST_UNPACKED_BYTES:
                raise InputError("The workbook is too large. Save only the sheet that is needed.")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            first, *others = (each for each in book.worksheets if each.sheet_state == "visible")
            first.reset_dimensions()  # some programs state them wrongly
            found = islice(first.iter_rows(), _MOST_ROWS + 1)
            rows = [
                [_text(cell.value, cell.number_format or "") for cell in row[:_MOST_COLUMNS]]
                for row in found
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in ways without number
        raise InputError("This is a damaged workbook, or a ZIP file that is none.") from error
    if any(map(any, rows[_MOST_ROWS:])):
        raise InputError(f"The sheet has more than {_MOST_ROWS:,} rows.")
    return rows, [f"Only the first sheet, “{first.title}”, was read."] * bool(others)


def _text(cell: object, number_format: str) -> str:
    if isinstance(cell, int) and set(number_format) == {"0"}:  # as in a code shown as 007
        return str(cell).zfill(len(number_format))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).split())
