"""Tables of blood-pressure readings, as cuffs, ambulatory monitors and people save them."""

from device_bridge.pressure_tables.rows import TableReading, read_pressure_table

__all__ = ["TableReading", "read_pressure_table"]
