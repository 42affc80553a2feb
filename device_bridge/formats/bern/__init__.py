"""The MATLAB files of the Bern MWT database."""

from device_bridge.formats.bern.mat import is_mat
from device_bridge.formats.bern.reader import read_bern

__all__ = ["is_mat", "read_bern"]
