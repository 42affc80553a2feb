"""Filters and tags that every template may use."""

from typing import Any

from django import template
from django.conf import settings
from django.template.context import RequestContext
from django.urls import reverse

from webapp.common import formatting

register = template.Library()

for _format in (
    "day",
    "duration",
    "elapsed",
    "exact_moment",
    "minutes",
    "moment",
    "percent",
    "significant",
    "time_of_day",
    "two_places",
):
    register.filter(_format, getattr(formatting, _format))


@register.inclusion_tag("components/sort_header.html", takes_context=True)
def sort_header(context: RequestContext, key: str, title: str, css: str = "") -> dict[str, Any]:
    directions = {key: "ascending", f"-{key}": "descending"}
    direction = directions.get(context["listing"].sort)
    query = context.request.GET.copy()
    query["sort"] = f"-{key}" if direction == "ascending" else key
    query.pop("page", None)
    return {"key": key, "title": title, "css": css, "direction": direction, "query": query}


@register.simple_tag(takes_context=True)
def page_link(context: RequestContext, number: int) -> str:
    """A second list on one page gives its own `page_key`."""
    query = context.request.GET.copy()
    query[context.get("page_key") or "page"] = str(number)
    return f"?{query.urlencode()}"


@register.inclusion_tag("components/nav_link.html", takes_context=True)
def nav_link(
    context: RequestContext, section: str, title: str, url_name: str, *url_arguments: int
) -> dict[str, Any]:
    """`section` also names the icon. A page gives its own as the context's `section`."""
    return {
        "url": reverse(url_name, args=url_arguments),
        "title": title,
        "section": section,
        "is_current": section == context.get("section"),
    }


@register.inclusion_tag("components/icon.html")
def icon(name: str) -> dict[str, Any]:
    return {"name": name}


@register.filter
def label_words(label: str) -> str:
    return label.replace("_", " ").capitalize()


@register.simple_tag
def provider_name() -> str:
    """Of the OIDC provider; blank without one."""
    return str(settings.OIDC.get("name", ""))


@register.filter
def is_set_up(section: str) -> bool:
    return section in ("design", "team", "protocol", "learning", "pros", "settings")
