from typing import Any

from django import template
from django.template.context import RequestContext
from django.utils.safestring import SafeString, mark_safe

from webapp.reports.plots import COLOURS
from webapp.reports.services import unsaved_draft
from webapp.studies.models import Session

register = template.Library()


@register.inclusion_tag("reports/button.html", takes_context=True)
def report_button(
    context: RequestContext, session: Session | None, device: str = ""
) -> dict[str, Any]:
    access = context["access"]
    draft = unsaved_draft(access.study, session, device)
    shown = {
        "access": access,
        "session": session,
        "device": device,
        "csrf_token": context.get("csrf_token"),
    }
    return shown | {"report": draft.versions().last()}


@register.filter
def themed(svg: str) -> SafeString:
    """`plots.figure` has escaped all the text in it."""
    for name, colour in COLOURS.items():
        svg = svg.replace(f'="{colour}"', f'="var(--{name})"')
    return mark_safe(svg)  # noqa: S308


@register.filter
def beside(cells: list[str], aligned: str) -> list[tuple[str, str]]:
    return list(zip(cells, aligned, strict=True))
