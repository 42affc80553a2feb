"""Signals in text, one row a sample. Each format only says which column is what."""

from device_bridge.formats.delimited.brainflow import brainflow_plan
from device_bridge.formats.delimited.commas import refuse_clashing_commas
from device_bridge.formats.delimited.muse import mind_monitor_plan, muse_lsl_plan
from device_bridge.formats.delimited.openbci import openbci_plan
from device_bridge.formats.delimited.plain import plain_plan
from device_bridge.formats.delimited.reader import read_planned
from device_bridge.tables import Table
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress

_PLANNERS = (openbci_plan, mind_monitor_plan, muse_lsl_plan, brainflow_plan, plain_plan)


def read_signal_table(table: Table, progress: Progress) -> Recording | None:
    """None if the table holds no signals."""
    refuse_clashing_commas(table)
    plan = next(filter(None, (planner(table) for planner in _PLANNERS)), None)
    return read_planned(table, plan, progress) if plan else None
