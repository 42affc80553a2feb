"""The signal store: a recording's samples in chunks, with a min/max pyramid for drawing.

A store is derived data. It can be deleted at any time and built again from the original.
"""

from device_bridge.store.layout import STORE_FORMAT_VERSION
from device_bridge.store.reader import SignalStore, TracePiece
from device_bridge.store.writer import build_store

__all__ = ["STORE_FORMAT_VERSION", "SignalStore", "TracePiece", "build_store"]
