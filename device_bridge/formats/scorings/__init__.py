"""Files that hold a scoring and no signals."""

from device_bridge.formats.scorings.event_table import read_event_table
from device_bridge.formats.scorings.psg_xml import is_psg_xml, read_psg_xml

__all__ = ["is_psg_xml", "read_event_table", "read_psg_xml"]
