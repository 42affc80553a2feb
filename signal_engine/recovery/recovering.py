"""From packets back to windows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from signal_engine.patterns.kinds import Pattern
from signal_engine.recovery.bsbl import bsbl_for
from signal_engine.recovery.matrices import Codec, Matrix
from signal_engine.recovery.packets import Packet, resized
from signal_engine.recovery.prior import prior_for
from signal_engine.threads import one_blas_thread

GENERAL_BASIS = "bior4.4"


class Method(StrEnum):
    """For windows that a random matrix measured. Decimated ones are always interpolated."""

    PRIOR = "prior"
    BSBL = "bsbl"

    @property
    def words(self) -> str:
        return "learned prior" if self is Method.PRIOR else "BSBL"


@one_blas_thread()
def recover_packets(
    packets: Sequence[Packet],
    method: Method = Method.PRIOR,
    bases: Mapping[Pattern, str] | None = None,
) -> NDArray[np.float32]:
    """A row for each packet; all must have the same number of samples. `bases` are for BSBL."""
    groups: dict[tuple[Matrix, Pattern | None], list[int]] = defaultdict(list)
    for row, packet in enumerate(packets):
        groups[packet.measured.matrix, packet.pattern].append(row)
    windows = np.empty((len(packets), packets[0].measured.matrix.samples), np.float32)
    for (matrix, pattern), rows in groups.items():
        counts = np.array([packets[row].measured.counts for row in rows], np.float32)
        if matrix.codec is Codec.DECIMATE:
            windows[rows] = resized(counts, matrix.samples)
        elif method is Method.PRIOR:
            windows[rows] = prior_for(matrix, pattern).recover(counts)
        else:
            basis = (pattern and (bases or {}).get(pattern)) or GENERAL_BASIS
            windows[rows] = bsbl_for(matrix, basis).recover(counts)
    windows *= np.array([[each.measured.scale] for each in packets], np.float32)
    windows += np.array([[each.measured.offset] for each in packets], np.float32)
    return windows
