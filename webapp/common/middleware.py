"""What every response goes through."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

Handler = Callable[[HttpRequest], HttpResponse]

_PLOTLY_STYLES = (
    "47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=",  # empty elements, which it fills by script
    "ji27qzEtxXZW+7dun6UwjHXJ18e6WAin1VvNtkzIE/o=",  # its maps' sheet, added whether used or not
)
_STYLES = "style-src 'self' " + " ".join(f"'sha256-{each}'" for each in _PLOTLY_STYLES)
CONTENT_SECURITY_POLICY = (
    f"default-src 'self'; {_STYLES}; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def protective_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", _policy(request))
        # Ward computers are shared: nothing may outlive the sign-in in the browser's cache.
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def _policy(request: HttpRequest) -> str:
    if request.path == "/api/docs/":  # Swagger UI's page has inline styles
        return CONTENT_SECURITY_POLICY.replace(_STYLES, "style-src 'self' 'unsafe-inline'")
    if not (settings.OIDC and request.path.startswith("/accounts/")):
        return CONTENT_SECURITY_POLICY
    # A browser holds a form's redirect to the policy too, and a provider may use several hosts.
    wider = f"form-action 'self' https: {settings.OIDC['settings']['origin']}"
    return CONTENT_SECURITY_POLICY.replace("form-action 'self'", wider)


def reload_on_expired_sign_in(get_response: Handler) -> Handler:
    """Keep htmx from swapping the sign-in page into a corner of another page."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        to_sign_in = response.get("Location", "").startswith(reverse(settings.LOGIN_URL))
        if to_sign_in and "HX-Request" in request.headers:
            return HttpResponseClientRefresh()
        return response

    return middleware
