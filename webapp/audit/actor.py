"""Who is acting and why, known without passing it through every call."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from urllib.parse import unquote

from django.http import HttpRequest, HttpResponse

from webapp.common.middleware import Handler

# The request is kept, not its user, because the API learns a token's user after the middleware.
_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)
_reason: ContextVar[str] = ContextVar("reason", default="")


def actor_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        token = _request.set(request)
        try:
            return get_response(request)
        finally:
            _request.reset(token)

    return middleware


def current_actor() -> Any:
    """The signed-in user, or None for a worker, a command or a visitor."""
    request = _request.get()
    return request.user if request and request.user.is_authenticated else None


@contextmanager
def because(reason: str) -> Iterator[None]:
    """Give a reason to every entry written inside."""
    token = _reason.set(reason)
    try:
        yield
    finally:
        _reason.reset(token)


def current_reason() -> str:
    """Auricle's own, or else the one that came with the request."""
    if (reason := _reason.get()) or not (request := _request.get()):
        return reason
    given = unquote(request.headers.get("X-Audit-Reason", ""))
    if not request.path.startswith("/api/"):
        given = request.POST.get("change_reason", "")
    return given.replace("\0", "").strip()[:300]
