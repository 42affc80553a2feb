"""XDF, the container of Lab Streaming Layer recordings, plain or gzipped.

Auricle parses it itself: pyxdf holds every sample in memory and allocates whatever a chunk claims.
"""

from device_bridge.formats.xdf.chunks import is_xdf
from device_bridge.formats.xdf.reader import read_xdf

__all__ = ["is_xdf", "read_xdf"]
