"""What an analysis returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.charts import Chart
from signal_engine.core.faults import ChannelQuality
from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Recording, Span

Progress = Callable[[float], None]
"""Called with the share of the work done, 0 to 1. It may raise to stop the work."""


def ignore_progress(_share: float) -> None:
    """The default `Progress`."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """The `Progress` for a step that takes the whole from share `first` to share `last`."""
    return lambda share: progress(first + share * (last - first))


@dataclass(frozen=True)
class Event(Span):
    """Something found in a recording. `confidence` is 0 to 1; `channels` are labels.

    An unscorable stretch has its commonest fault as its `reason`, and a seizure the `pattern` that
    it is most like.
    """

    label: str
    confidence: float | None = None
    channels: tuple[str, ...] = ()
    reason: str = field(default="", compare=False)
    pattern: str = field(default="", compare=False)


@dataclass(frozen=True, eq=False)
class Series:
    """Evenly spaced values from 0 s. Value i covers [i, i + 1) steps; NaN means unscorable."""

    name: str
    step_s: float
    values: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Result:
    """`events` are in time order; `summary` holds plain figures whose keys carry their units.

    `quality` has the channels that were read. `candidates` fell short of the threshold, but a
    reviewer who wants to miss less may look at them. `details` are dataclasses of the analysis'
    own, such as blood-pressure readings. An analysis that cleans a signal gives it as `derived`.
    """

    events: tuple[Event, ...]
    model: ModelCard
    series: tuple[Series, ...] = ()
    summary: Mapping[str, float | int | str | None] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    quality: tuple[ChannelQuality, ...] = ()
    candidates: tuple[Event, ...] = ()
    details: tuple[Any, ...] = ()
    charts: tuple[Chart, ...] = ()
    derived: Recording | None = None
