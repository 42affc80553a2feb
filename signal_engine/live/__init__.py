"""Analyses of a signal that is still arriving. They see only the past, so they are provisional."""

from collections.abc import Callable

from signal_engine.core.recording import Recording, Span

Reader = Callable[[Span], Recording]
"""Gives a stretch as a recording of its own, with NaN for the samples that are missing."""
