"""What every method hands to the step that finds events."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import ChannelQuality


@dataclass(frozen=True, eq=False)
class Scored:
    """The probability of sleep each second, NaN where it is unscorable, and the channels read."""

    probability: NDArray[np.float32]
    eeg: tuple[ChannelQuality, ...]
    body: tuple[ChannelQuality, ...] = ()
    warnings: tuple[str, ...] = ()
