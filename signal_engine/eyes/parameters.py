from dataclasses import dataclass

from signal_engine.core.parameters import channel, check_ranges, choice, number

PEAK_PAIRS = 1


@dataclass(frozen=True)
class EyeParameters:
    """Channels are given by their place in the file, from 1."""

    eog_channel: float = channel("Channel", "The one to read.", "The first EOG")
    polarity: float = choice(
        "Polarity",
        "Which way a look or wink to the right first goes. A calibration overrules it.",
        {1: ("right-positive", "Right is positive"), -1: ("left-positive", "Left is positive")},
    )
    calibration_channel: float = channel(
        "Calibration", "The channel that holds the guided calibration.", "None", is_in_second=True
    )
    parallel_channel: float = channel(
        "Parallel pair",
        "Electrodes beside it that see only motion, which is then cancelled.",
        "None",
    )
    glance_s: float = number(
        0.6, "Longest glance (s)", "A look that returns within this time is one event.", 0, 5
    )
    method: float = choice(
        "Method",
        "The published one is far less accurate, and is for comparison.",
        {0: ("edges", "Edges"), PEAK_PAIRS: ("peak-pairs", "Peak pairs, as published")},
    )

    def __post_init__(self) -> None:
        check_ranges(self)
