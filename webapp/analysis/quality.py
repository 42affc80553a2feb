"""Each channel's faults, as a strip over the whole recording."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import Fault
from webapp.analysis.models import Run

COLUMNS = 400


@dataclass(frozen=True)
class Patch:
    """`first` and `width` are in percent of the strip."""

    fault: Fault
    first: str
    width: str


@dataclass(frozen=True)
class Strip:
    channel: str
    scorable_share: float
    shares: list[tuple[Fault, float]]
    patches: list[Patch]


def quality_strips(run: Run) -> list[Strip]:
    channels = (each.to_engine() for each in run.quality.order_by("pk"))
    return [
        Strip(
            each.label,
            float(each.scorable.mean()),
            sorted(each.shares().items(), key=lambda pair: -pair[1]),
            list(_patches(each.faults)),
        )
        for each in channels
    ]


def _patches(faults: NDArray[np.uint8]) -> Iterator[Patch]:
    """A column shows its commonest fault, however brief, so that none is lost to the scale."""
    columns = np.array_split(faults, min(COLUMNS, len(faults)))
    codes = [int(np.bincount(each[each > 0], minlength=1).argmax()) for each in columns]
    first_s = 0
    for code, run in groupby(zip(codes, columns, strict=True), key=lambda pair: pair[0]):
        length_s = sum(len(column) for _, column in run)
        if code:
            percents = (f"{100 * each / len(faults):.2f}" for each in (first_s, length_s))
            yield Patch(Fault(code), *percents)
        first_s += length_s
