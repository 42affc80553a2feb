import re
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError

from signal_engine.clinical.sleepiness import KAROLINSKA_SCORES
from webapp.common.forms import DateInput, TimeInput
from webapp.mwt.models import LoggedMark, LoggedTrial, MwtDay
from webapp.studies.models import PLAUSIBLE_DATE


class PreparationForm(forms.Form):
    checked = forms.MultipleChoiceField(
        label="Checklist",
        choices=list(LoggedTrial.CHECKLIST.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    karolinska = forms.TypedChoiceField(
        label="Karolinska score",
        choices=[("", "Not asked"), *((score, str(score)) for score in KAROLINSKA_SCORES)],
        coerce=int,
        empty_value=None,
        required=False,
        help_text="1 is most alert, 9 sleepiest. Ask with your own copy of the scale.",
    )


class ActionForm(PreparationForm):
    """One of the bedside page's buttons, with the trial that the page was showing."""

    number = forms.IntegerField(min_value=1, max_value=99)
    has_preparation = forms.BooleanField(required=False)
    lights_out = forms.BooleanField(required=False)
    ending = forms.ChoiceField(choices=LoggedTrial.Ending.choices, required=False)
    step = forms.ChoiceField(choices=LoggedMark.Step.choices, required=False)
    note = forms.CharField(max_length=300, required=False)


class LogForm(PreparationForm):
    """Takes times of day in the study's zone, and cleans them to moments."""

    field_order = ["date", "lights_out_at", "lights_on_at", "ending"]

    date = forms.DateField(widget=DateInput(), validators=PLAUSIBLE_DATE)
    lights_out_at = forms.TimeField(label="Lights-out", widget=TimeInput(with_seconds=True))
    lights_on_at = forms.TimeField(
        label="Lights-on", required=False, widget=TimeInput(with_seconds=True)
    )
    ending = forms.ChoiceField(
        label="Why it ended",
        choices=[("", "Still running"), *LoggedTrial.Ending.choices],
        required=False,
    )
    is_calibrated_untimed = LoggedTrial._meta.get_field("is_calibrated_untimed").formfield()
    reason = forms.CharField(max_length=300, help_text="Kept in the audit trail.")

    def __init__(self, *args: Any, logged: LoggedTrial, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._logged, self._zone = logged, ZoneInfo(logged.owning_study.time_zone)
        kept = ("checked", "karolinska", "ending", "is_calibrated_untimed")
        self.initial = {name: getattr(logged, name) for name in kept}
        out_at = logged.lights_out_at
        self.initial["date"] = (
            out_at.astimezone(self._zone).date() if out_at else logged.session.date
        )
        for name in ("lights_out_at", "lights_on_at"):
            if at := getattr(logged, name):
                self.initial[name] = at.astimezone(self._zone).time().replace(microsecond=0)

    def clean(self) -> None:
        day, out = self.cleaned_data.pop("date", None), self.cleaned_data.get("lights_out_at")
        if day is None or out is None:
            return
        on = self.cleaned_data.get("lights_on_at")
        is_past_midnight = on is not None and on.hour < out.hour - 12
        on_day = day + timedelta(days=is_past_midnight)
        for name, typed, its_day in (("lights_out_at", out, day), ("lights_on_at", on, on_day)):
            if typed is not None:
                at, old = datetime.combine(its_day, typed, self._zone), getattr(self._logged, name)
                is_unchanged = old and old.replace(microsecond=0) == at
                self.cleaned_data[name] = old if is_unchanged else at  # keep its fraction


class DayForm(forms.ModelForm[MwtDay]):
    epworth_items = forms.CharField(
        label="Epworth items",
        required=False,
        help_text="The eight scores in order, such as 2 1 0 3 2 0 1 1. Or give only the total.",
    )

    class Meta:
        model = MwtDay
        fields = ["woke_at", "epworth_items", "epworth_total", "device_ahead_s"]
        widgets = {"woke_at": TimeInput()}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["epworth_items"] = " ".join(map(str, self.instance.epworth_items))
        if self.instance.epworth_items:  # so that changing an item does not contradict it
            self.initial["epworth_total"] = None

    def clean_epworth_items(self) -> list[int]:
        digits = re.sub(r"[\s,;]", "", self.cleaned_data["epworth_items"])
        if not re.fullmatch("[0-9]*", digits):
            raise ValidationError("Write only the scores, as digits.")
        return list(map(int, digits))
