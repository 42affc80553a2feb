"""Text tables as people, spreadsheets and devices save them.

    table = open_table(path, answers)
    systolic, taken = table.column("systolic", "sys"), table.column("date time", "time")
    for row in table.rows():
        table.number(row, systolic), table.moment(row, taken)

A cell that cannot be read raises an `InputError` that names its line. What the file leaves open
raises a `QuestionError`, at the first cell whose value depends on it. `table.notes` has repairs.
"""

from device_bridge.tables.messages import Notes, NotTextError, line_error
from device_bridge.tables.records import Row
from device_bridge.tables.table import Table, open_table

__all__ = ["NotTextError", "Notes", "Row", "Table", "line_error", "open_table"]
