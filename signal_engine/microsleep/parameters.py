"""The settings that a study may change. Forms, API and CLI are generated from the metadata."""

from dataclasses import dataclass, field

from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_ranges


@dataclass(frozen=True)
class MicrosleepParameters:
    """How a probability each second becomes events."""

    threshold: float = field(
        default=0.5,
        metadata={
            "label": "Sleep threshold",
            "help": "A second counts as asleep from this probability up. "
            "Lower finds more episodes and raises more false alarms.",
            "min": 0.05,
            "max": 0.95,
        },
    )
    shortest_microsleep_s: float = field(
        default=1.0,
        metadata={
            "label": "Shortest microsleep (s)",
            "help": "Shorter episodes are not reported. The BERN criteria use 1 s.",
            "min": 1.0,
            "max": 15.0,
        },
    )
    longest_microsleep_s: float = field(
        default=15.0,
        metadata={
            "label": "Longest microsleep (s)",
            "help": "Longer episodes are reported as sleep. The BERN criteria use 15 s.",
            "min": 1.0,
            "max": 60.0,
        },
    )

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.shortest_microsleep_s > self.longest_microsleep_s:
            raise InputError(
                f"The shortest microsleep ({self.shortest_microsleep_s:g} s) cannot be longer "
                f"than the longest ({self.longest_microsleep_s:g} s)."
            )
