"""The columns that hold a reading's values, and what a row has in them."""

import re

from device_bridge.tables import Row, Table, numbers
from device_bridge.tables.messages import quoted
from signal_engine.core.errors import InputError

_FORMS = ("{}", "{} bp", "{} pressure", "{} blood pressure", "bp {}")
_SYSTOLIC = (*(x.format("systolic") for x in _FORMS), "syst", "sbp", "systole", "systolisch", "sys")
_DIASTOLIC = (  # “dia” comes last, since it is also Spanish for day
    *(x.format("diastolic") for x in _FORMS), "diast", "dbp", "diastole", "diastolisch", "dia",
)  # fmt: skip
_BOTH = ("bp", "blood pressure", "sys dia", "nibp")
_MEAN = ("map", "mean", "mean pressure", "mean arterial pressure", "mad")
_PULSE = (
    "pulse", "heart rate", "hr", "pulse rate", "pul", "puls", "bpm", "pr", "hf", "pulse beats min",
    "pulse min", "puls min", "heart rate beats min",
)  # fmt: skip
_STATE = ("state", "period", "day night", "wake sleep", "sleep wake", "awake asleep", "d n")
_STATUS = ("status", "result", "validity")

_YES, _NO = ("1", "1.0", "1,0", "true", "yes", "y"), ("0", "0.0", "0,0", "false", "no", "n")
_IS_ASLEEP = {
    **dict.fromkeys(("awake", "wake", "day"), False),
    **dict.fromkeys(("asleep", "sleep", "night"), True),
}
_IS_ASLEEP_BY_INITIAL = {"w": False, "d": False, "s": True, "n": True}
_DISOWNED = re.compile(
    r"exclu|omit|reject|invalid|delet|error|fail|artefact|artifact", re.IGNORECASE
)
_FAILED = re.compile(r"[-/ ]+|e{1,2}|(e|er|err|error)\W*\d*", re.IGNORECASE)
_PAIR = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?/ ?(\d{1,3}(?:[.,]\d+)?)( ?\(\d+\))?( ?mmHg)?")
_MMHG_PER_UNIT = {"": 1, "mmHg": 1, "kPa": 7.50062}
_BEYOND_ANY_PRESSURE = 1e6


class Values:
    def __init__(self, table: Table) -> None:
        self._table, column = table, table.column
        self._systolic, self._diastolic = column(*_SYSTOLIC), column(*_DIASTOLIC)
        self._both = column(*_BOTH) if None in (self._systolic, self._diastolic) else None
        self._mean, self._pulse = column(*_MEAN), column(*_PULSE)
        self._awake, self._asleep = column("awake", "wake"), column("asleep", "sleep", "night")
        self._state, self._status = column(*_STATE), column(*_STATUS)
        self._valid, self._excluded = column("counted", "valid"), column("excluded", "omitted")
        self.columns = {each for each in vars(self).values() if isinstance(each, int)}
        if None in (self._systolic, self._diastolic) and self._both is None:
            raise lacking(table, "the columns “systolic” and “diastolic”")

    def is_disowned(self, row: Row) -> bool:
        """Whether the table itself says that the reading does not count."""
        return (
            row.cell(self._valid).casefold() in _NO
            or row.cell(self._excluded).casefold() in (*_YES, "x")
            or bool(_DISOWNED.match(row.cell(self._status)))
        )

    def pressures_mmhg(self, row: Row) -> tuple[float | None, float | None]:
        if self._both is None:
            return self._mmhg(row, self._systolic), self._mmhg(row, self._diastolic)
        if numbers.is_missing(cell := row.cell(self._both)) or _FAILED.fullmatch(cell):
            return None, None
        if not (parts := _PAIR.fullmatch(cell)):
            raise self._table.cell_error(cell, row.line, self._both, "a pressure such as 120/80")
        high, low = (float(parts[x].replace(",", ".")) * self._scale(self._both) for x in (1, 2))
        return high, low

    def mean_mmhg(self, row: Row) -> float | None:
        return self._mmhg(row, self._mean)

    def pulse_bpm(self, row: Row) -> float | None:
        return self._number(row, self._pulse, "bpm") or None

    def is_asleep(self, row: Row) -> bool | None:
        column = next((x for x in (self._awake, self._asleep, self._state) if x is not None), None)
        if column is None or numbers.is_missing(cell := row.cell(column).casefold()):
            return None
        if cell in _IS_ASLEEP:
            return _IS_ASLEEP[cell]
        if column == self._state:
            if cell not in _IS_ASLEEP_BY_INITIAL:
                self._table.notes.tally("A period was neither awake nor asleep", row.line)
            return _IS_ASLEEP_BY_INITIAL.get(cell)
        if cell not in (*_YES, *_NO):
            raise self._table.cell_error(row.cell(column), row.line, column, "yes or no")
        return (cell in _YES) == (column == self._asleep)

    def _mmhg(self, row: Row, column: int | None) -> float | None:
        if column is None or not (value := self._number(row, column, "mmHg")):
            return None
        if abs(value) > _BEYOND_ANY_PRESSURE:
            raise self._table.cell_error(row.cell(column), row.line, column, "a pressure")
        return value * self._scale(column)

    def _number(self, row: Row, column: int | None, unit: str) -> float | None:
        if column is None or _FAILED.fullmatch(cell := row.cell(column)):
            return None
        bare = cell if self._table.unit(column) else cell.removesuffix(unit).strip()
        return self._table.number_in(bare, row.line, column)

    def _scale(self, column: int) -> float:
        if (unit := self._table.unit(column)) not in _MMHG_PER_UNIT:
            raise InputError(f"{quoted(self._table.name(column))} must be in mmHg or kPa.")
        return _MMHG_PER_UNIT[unit]


def lacking(table: Table, wanted: str) -> InputError:
    found = ", ".join(quoted(each) for each in table.layout.names[:12]) or "no header"
    return InputError(f"The table needs {wanted}. It has {found}.")
