"""How forms look, and the one way a page hands a form to a service."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from signal_engine.core.errors import InputError

_CHANGED_MEANWHILE = (
    "This was changed after you opened the page, so nothing was saved. Open it again to see the "
    "change, or submit once more to replace it with what is below."
)


class FormRenderer(TemplatesSetting):
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class TimeInput(forms.TimeInput):
    input_type = "time"

    def __init__(self, *, with_seconds: bool = False) -> None:
        super().__init__(
            {"step": 1 if with_seconds else 60}, "%H:%M:%S" if with_seconds else "%H:%M"
        )


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=300, help_text="Kept in the audit trail.")


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to. Unlike `request.POST or None`, an empty post still binds."""
    return request.POST if request.method == "POST" else None


def number_in_query(request: HttpRequest, key: str) -> int:
    """A row's number from the address; 0, which no row has, if it is missing or is not one."""
    text = request.GET.get(key, "")
    return int(text) if text.isdecimal() and len(text) < 19 else 0


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    submit: Callable[..., Any],
    *,
    then: str | Callable[[Any], str | HttpResponse],
    saved: str = "",
    version: str = "",
    template: str = "form_page.html",
    **context: Any,
) -> HttpResponse:
    """Show `form`; once it is valid, call `submit` with its fields and go on to `then`.

    A refusal from the service is shown on the form, with everything that was typed. So is a
    change to the row since the form was opened, if its `version` is given.
    """
    if form.is_bound and request.POST.get("version", version) != version:
        form.add_error(None, _CHANGED_MEANWHILE)
    if form.is_valid():
        try:
            outcome = submit(**form.cleaned_data)
        except (ValidationError, InputError) as refusal:
            _show_refusal(form, refusal)
        else:
            if saved:
                messages.success(request, saved)
            target = then if isinstance(then, str) else then(outcome)
            return redirect(target) if isinstance(target, str) else target
    return render(request, template, {"form": form, "version": version, **context})


def _show_refusal(form: forms.BaseForm, refusal: ValidationError | InputError) -> None:
    error = ValidationError(str(refusal)) if isinstance(refusal, InputError) else refusal
    by_field = getattr(error, "error_dict", {NON_FIELD_ERRORS: error})
    for name, errors in by_field.items():
        form.add_error(name if name in form.fields else None, errors)
