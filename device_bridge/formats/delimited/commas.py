"""Some locales write 1,5 for 1.5, and some recorders put commas between cells regardless."""

import re

from device_bridge.tables import Table, line_error

_JUDGED_ROWS = 50
_WHOLE = re.compile(r"-?[\d:]*")
_DECIMALS = re.compile(r"0\d+")
_UNIX_TIME = re.compile(r"1\d{9}")


def refuse_clashing_commas(table: Table) -> None:
    """With a header the count of cells gives this away. Without one, their digits do."""
    rows = table.sample[:_JUDGED_ROWS]
    cells = [cell for row in rows for cell in row.cells[1:]]
    if table.layout.names or table.layout.separator != "," or not all(map(_WHOLE.fullmatch, cells)):
        return
    is_fixed_width = len(set(map(len, cells))) == 1
    has_decimals = not is_fixed_width and any(map(_DECIMALS.fullmatch, cells))
    is_ragged = len({len(row.cells) for row in rows[:-1]}) > 1
    if has_decimals or (is_ragged and any(map(_UNIX_TIME.fullmatch, cells))):
        raise line_error(
            rows[0].line,
            "commas both separate the cells and mark decimals, so the columns cannot be told "
            "apart. Save the file with tabs between cells, or with decimal points",
        )
