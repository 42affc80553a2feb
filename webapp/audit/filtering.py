"""Narrowing the trail by who, what and when."""

from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.apps import apps
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.utils.text import capfirst

from webapp.audit.audited import Audited
from webapp.audit.models import Action, AuditEntry
from webapp.common.forms import DateInput


def _kinds() -> list[tuple[str, str]]:
    audited = (each._meta for each in apps.get_models() if issubclass(each, Audited))
    named = [(each.label_lower, str(capfirst(each.verbose_name))) for each in audited]
    return [("", "Anything"), *sorted(named, key=lambda pair: pair[1])]


def _day(label: str) -> forms.DateField:
    earliest, latest = (datetime(year, 1, 1).date() for year in (1900, 2200))  # noqa: DTZ001
    limits = [MinValueValidator(earliest), MaxValueValidator(latest)]
    return forms.DateField(label=label, required=False, widget=DateInput(), validators=limits)


class TrailFilter(forms.Form):
    who = forms.CharField(required=False, widget=forms.TextInput({"size": 12}))
    action = forms.ChoiceField(choices=[("", "Any"), *Action.choices], required=False)
    kind = forms.ChoiceField(label="What", choices=_kinds, required=False)
    since = _day("From")
    until = _day("To")

    def apply(self, entries: QuerySet[AuditEntry], zone: str) -> QuerySet[AuditEntry]:
        """Days are those of `zone`, both included."""
        if not self.is_valid():
            return entries.none()
        given = self.cleaned_data
        since, until = (
            given[name] and datetime.combine(given[name], time(), ZoneInfo(zone))
            for name in ("since", "until")
        )
        wanted: dict[str, Any] = {
            "actor_name": given["who"].lower(),
            "action": given["action"],
            "object_type": given["kind"],
            "time__gte": since,
            "time__lt": until and until + timedelta(days=1),
        }
        return entries.filter(**{key: value for key, value in wanted.items() if value})
