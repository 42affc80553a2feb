"""How pressures are written in templates."""

from datetime import datetime

from django import template

from signal_engine.clinical.pressure_categories import whole as rounded
from webapp.blood_pressure import wording
from webapp.common import formatting
from webapp.common.formatting import NO_VALUE

register = template.Library()
register.filter("pressure", wording.pressure)
register.filter("signed", wording.signed)
register.filter("tenths", wording.tenths)
register.filter("plan_words", wording.plan_words)


@register.filter
def whole(value: float | None) -> str:
    return NO_VALUE if value is None else str(rounded(value))


@register.filter
def local_minute(moment: datetime, zone: str) -> str:
    """For a column whose heading names the zone."""
    return formatting.moment(moment, zone).rpartition(" ")[0]
