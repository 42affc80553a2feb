"""Marked recordings as windows, each with the patterns that it shows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.marked import MarkedRecording
from signal_engine.core.recording import Annotation
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.patterns.amplitude import recogniser_gain
from signal_engine.patterns.cepstra import SHAPE, Bands, cepstra_of
from signal_engine.patterns.kinds import SEIZURE_TYPES, Pattern, patterns_of
from signal_engine.patterns.windows import (
    WINDOW_S,
    device_channels,
    read_windows,
    window_blocks,
    window_count,
)

PRESENT, ABSENT, UNSURE = 1, 0, -1
PATTERNS = tuple(Pattern)

_UNSCORABLE = "unscorable"
_MOST_WINDOWS = 60_000  # of background, and of each pattern, over all subjects


@dataclass(frozen=True, eq=False)
class Examples:
    """A row for each window. `states` has a column for each of `PATTERNS`."""

    cepstra: NDArray[np.float32]
    energies: NDArray[np.float64]
    states: NDArray[np.int8]
    subjects: NDArray[np.str_]

    def truth(self, pattern: Pattern) -> NDArray[np.int8]:
        return self.states[:, PATTERNS.index(pattern)]


def window_states(marks: Sequence[Annotation], label: str, count: int) -> NDArray[np.int8]:
    """For the channel `label`. A window shows a mark that fills half of it, or lies mostly in it.

    It is unsure at a mark's edge, where other channels are marked, in unscorable time, and for the
    types of a seizure that has none.
    """
    states = np.zeros((count, len(PATTERNS)), np.int8)
    is_shown = np.zeros(states.shape, bool)
    for mark in marks:
        named = patterns_of(mark.label)
        doubted = {*named, *(SEIZURE_TYPES if named == {Pattern.ICTL} else ())}
        touched = np.arange(int(mark.onset_s // WINDOW_S), window_count(mark.end_s + 1e-3))
        touched = touched[(touched >= 0) & (touched < count)]
        inside_s = np.minimum(mark.end_s, (touched + 1) * WINDOW_S)
        inside_s = inside_s - np.maximum(mark.onset_s, touched * WINDOW_S)
        touched, inside_s = (
            each[inside_s >= min(mark.duration_s, 0.01)] for each in (touched, inside_s)
        )
        is_here = not mark.channels or label in mark.channels
        for pattern in PATTERNS if mark.label == _UNSCORABLE and is_here else doubted:
            states[touched, PATTERNS.index(pattern)] = UNSURE
        shown = touched[inside_s >= min(WINDOW_S, mark.duration_s) / 2]
        for pattern in named if is_here else ():
            is_shown[shown, PATTERNS.index(pattern)] = True
    states[is_shown] = PRESENT
    return states


def chosen_windows(
    recordings: Sequence[MarkedRecording], most: int, progress: Progress = ignore_progress
) -> Iterator[tuple[MarkedRecording, NDArray[np.float64], NDArray[np.int8]]]:
    """Windows in microvolts, with their states, a block at a time.

    Each subject gets an even share of `most` for background and for each pattern, drawn at random.
    """
    random = np.random.default_rng(0)
    file_counts = Counter(each.subject for each in recordings)
    for done, marked in enumerate(recordings):
        channels, count = (
            device_channels(marked.recording),
            window_count(marked.recording.duration_s),
        )
        share = most / len(file_counts) / file_counts[marked.subject] / len(channels)
        for channel in channels:
            states = window_states(marked.marks, channel.label, count)
            classes = np.column_stack([states == PRESENT, (states == ABSENT).all(axis=1)])
            chances = (classes * share / np.maximum(classes.sum(axis=0), 1)).max(axis=1)
            is_chosen, gain = random.random(count) < chances, recogniser_gain(channel)
            for block in (x for x in window_blocks(count) if is_chosen[x.start : x.stop].any()):
                windows, rows = read_windows(channel, block), slice(block.start, block.stop)
                is_whole = windows.lengths == windows.samples.shape[1]
                kept = is_chosen[rows] & is_whole & windows.has_signal
                yield marked, gain * windows.samples[kept], states[rows][kept]
                progress(done / len(recordings))


def examples_of(
    recordings: Sequence[MarkedRecording], bands: Bands, progress: Progress = ignore_progress
) -> Examples:
    cepstra, energies = [np.empty((0, *SHAPE), np.float32)], [np.empty(0)]
    states, subjects = [np.empty((0, len(PATTERNS)), np.int8)], []
    for marked, windows_uv, own_states in chosen_windows(recordings, _MOST_WINDOWS, progress):
        cepstra.append(cepstra_of(windows_uv, bands))
        energies.append(windows_uv.var(axis=1))
        states.append(own_states)
        subjects += [marked.subject] * len(windows_uv)
    joined = (np.concatenate(cepstra), np.concatenate(energies), np.concatenate(states))
    return Examples(*joined, np.array(subjects, np.str_))
