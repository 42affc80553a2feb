"""Ends a sign-in that is idle, or old. A page that polls by itself does not count as activity."""

import time

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_http_methods

from webapp.audit.actor import because
from webapp.common.middleware import Handler

_BEGAN, _ACTIVE = "auricle_began_s", "auricle_active_s"
_NOTED_EVERY_S = 20  # each note is a write


def idle_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated:
            _follow(request, time.time())
        return get_response(request)

    return middleware


def _follow(request: HttpRequest, now_s: float) -> None:
    if _BEGAN not in request.session:
        request.session.update({_BEGAN: now_s, _ACTIVE: now_s})
    if _left_s(request, now_s) <= 0:
        with because("The sign-in was idle, or 12 hours old."):
            logout(request)
        messages.warning(request, "Your sign-in had been idle or open too long, so it has ended.")
    elif _is_by_a_person(request) and now_s - request.session[_ACTIVE] > _NOTED_EVERY_S:
        request.session[_ACTIVE] = now_s


def _is_by_a_person(request: HttpRequest) -> bool:
    is_script = "HX-Request" in request.headers or request.path.startswith("/api/")
    return request.method != "GET" or not (is_script or "X-Idle-Check" in request.headers)


def _left_s(request: HttpRequest, now_s: float) -> float:
    idle_at_s = request.session[_ACTIVE] + settings.IDLE_SIGN_OUT_S
    return float(min(idle_at_s, request.session[_BEGAN] + settings.SESSION_COOKIE_AGE) - now_s)


@require_http_methods(["GET", "POST"])
def activity(request: HttpRequest) -> HttpResponse:
    """A page posts here while someone uses it, and asks how long it may stay on screen."""
    return JsonResponse({"left_s": _left_s(request, time.time())})
