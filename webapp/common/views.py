"""Responses that belong to no app."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = "This form has expired, so nothing was changed. Go back, reload it and try again."
    return render(request, "403.html", {"exception": message}, status=403)
