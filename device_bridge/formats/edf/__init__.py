"""EDF, EDF+ and their 24-bit twin, BDF.

Auricle parses these itself: edfio joins EDF+D gaps silently, loads BDF whole and stops at
Latin-1 text, and the other common readers refuse or resample files that labs really have.
"""

from device_bridge.formats.edf.header import is_edf
from device_bridge.formats.edf.reader import read_edf

__all__ = ["is_edf", "read_edf"]
