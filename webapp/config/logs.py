"""Logs that name nobody: an address can hold a search or a link, and an error can quote data."""

import logging
import traceback
from copy import copy
from typing import Any


def route_of(request: Any) -> str:
    """Its pattern, without what was filled in."""
    match = getattr(request, "resolver_match", None)
    return f"/{match.route}" if match else "(no route)"


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record = copy(record)
        record.exc_text = None
        if request := getattr(record, "request", None):
            status = getattr(record, "status_code", "")
            record.msg, record.args = f"{status} on {request.method} {route_of(request)}", ()
        elif record.name.startswith("gunicorn") or (
            record.exc_info and record.name.startswith("celery")
        ):
            record.args = ()  # which are the address, or the error's own words
        return super().format(record)

    def formatException(self, exc_info: Any) -> str:  # noqa: N802
        """Where and of what kind, but not its message."""
        parts: list[str] = []
        error = exc_info[1]
        while error and len(parts) < 5:
            cause = f": {error.strerror}" if isinstance(error, OSError) and error.strerror else ""
            frames = "".join(traceback.format_tb(error.__traceback__))
            parts.append(
                f"Traceback (most recent call last):\n{frames}{type(error).__name__}{cause}"
            )
            error = error.__cause__ or error.__context__
        return "\n".join(reversed(parts))
