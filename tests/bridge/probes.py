"""Ways to look at what a reader does."""

import tracemalloc
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from device_bridge import QuestionError

FILE_EXAMPLES = settings(
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@contextmanager
def peak_memory():
    peak = SimpleNamespace(bytes=None)
    tracemalloc.start()
    try:
        yield peak
        peak.bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def question_of(action, *arguments, **answers):
    with pytest.raises(QuestionError) as raised:
        action(*arguments, **answers)
    return raised.value.question


def gaps_in_samples(recording):
    """Each gap's onset and length."""
    rate_hz = recording.channels[0].rate_hz
    return [
        (round(gap.onset_s * rate_hz), round(gap.duration_s * rate_hz)) for gap in recording.gaps
    ]


def events(recording):
    return [(each.onset_s, each.duration_s, each.label) for each in recording.annotations]


def warns(recording, words):
    return any(words in warning for warning in recording.warnings)
