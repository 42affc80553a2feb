"""What all API views share."""

import errno
from collections.abc import Iterable
from math import ceil, isfinite, log10
from typing import Any

import django_filters
import numpy as np
from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import BigIntegerField
from numpy.typing import NDArray
from rest_framework import exceptions, serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from signal_engine.core.errors import InputError


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 5000


class AnyAccept(DefaultContentNegotiation):
    """Each route has one kind of answer, so asking a PDF route for a PDF must not give 406."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class IdFilter(django_filters.NumberFilter):  # type: ignore[misc]
    """Filters by a key without looking it up, which would tell an outsider that it exists."""

    field_class = forms.IntegerField

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=BigIntegerField.MAX_BIGINT, **options)


class DiskFullError(exceptions.APIException):
    status_code = 507
    default_detail = "The server's disk is full. Tell whoever runs it, then try again."


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer a service's refusal with 400, in the shape that serializers use."""
    from rest_framework.views import exception_handler  # which imports this module

    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        error = DiskFullError()
    if isinstance(error, InputError):
        error = ValidationError(str(error))
    if isinstance(error, ValidationError):
        fields = error.message_dict if hasattr(error, "error_dict") else {}
        if general := fields.pop(NON_FIELD_ERRORS, None if fields else error.messages):
            fields["non_field_errors"] = general
        error = exceptions.ValidationError(fields)
    return exception_handler(error, context)


def json_numbers(values: NDArray[np.float32], digits: int = 6) -> list[float | None]:
    """So many significant digits of the largest value, and null for NaN, which JSON lacks."""
    finite = np.isfinite(values)
    largest = float(np.abs(values[finite]).max(initial=0)) or 1.0
    rounded = values.astype(np.float64).round(digits - ceil(log10(largest))).astype(object)
    rounded[~finite] = None
    numbers: list[float | None] = rounded.tolist()
    return numbers


class FiniteFloatField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data)
        if not isfinite(value):
            self.fail("invalid")
        return value
