"""Everything between a device and a `Recording`. The names below are the public API."""

from device_bridge.formats import read_recording

__all__ = ["read_recording"]
