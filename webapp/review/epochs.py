"""A review's 30 s epochs. Number 0 is what lies before the origin, if anything does."""

import re
from math import floor

from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core.recording import Span
from webapp.review.models import Review

_KEY = re.compile(r"epoch-(0|[1-9]\d{0,8})", re.ASCII)


def epoch_key(review: Review, span: Span) -> str:
    """The key of the mark that stages `span`."""
    middle_s = span.onset_s + span.duration_s / 2
    return f"epoch-{floor((middle_s - review.epoch_origin_s) / EPOCH_S) + 1}"


def epoch_named(review: Review, key: str) -> Span | None:
    """Cut to the recording, so without length if it lies outside. None for an event's key."""
    if (match := _KEY.fullmatch(key)) is None:
        return None
    end_s = review.epoch_origin_s + int(match[1]) * EPOCH_S
    onset_s = max(end_s - EPOCH_S, 0)
    return Span(onset_s, max(min(end_s, review.recording.duration_s) - onset_s, 0))
