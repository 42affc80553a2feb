import re
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.http import QueryDict
from django.utils import timezone

from signal_engine.blood_pressure.calibration import DEGREES, FEWEST_PAIRS
from signal_engine.clinical.pressure_categories import doubt, impossibility
from webapp.blood_pressure import kinds
from webapp.blood_pressure.models import (
    Alert,
    CuffReading,
    Plan,
    PressureRules,
    Symptom,
    Verdict,
)
from webapp.blood_pressure.pairing import Pair
from webapp.blood_pressure.wording import pair_words
from webapp.common.formatting import moment
from webapp.common.forms import DateInput, TimeInput
from webapp.studies.models import NO_IDENTITIES_HERE, Session, Study

_NOW_IF_BLANK = "If blank, the present time."


class MomentField(forms.DateTimeField):
    """In the study's zone. An unchanged value keeps what the field cannot show."""

    def __init__(
        self, study: Study, stored: datetime | None, *, label: str, **options: Any
    ) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S")
        super().__init__(label=f"{label} ({study.time_zone})", widget=widget, **options)
        self._zone, self._stored = ZoneInfo(study.time_zone), stored
        self.initial = stored and stored.astimezone(self._zone).replace(tzinfo=None, microsecond=0)

    def to_python(self, value: Any) -> datetime | None:
        if self._stored and value and self.initial.isoformat() in (value, f"{value}:00"):
            return self._stored
        with timezone.override(self._zone):
            return super().to_python(value)


class _EntryForm(forms.Form):
    """A new row may leave its time blank. A stored one can be excluded, and needs a reason."""

    time_name = ""

    def __init__(self, *args: Any, row: CuffReading | Symptom, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stored = getattr(row, self.time_name) if row.pk else None
        self.fields[self.time_name] = MomentField(
            row.owning_study,
            stored,
            label="Time",
            required=bool(row.pk),
            help_text="" if row.pk else _NOW_IF_BLANK,
        )
        self._row = row
        if row.pk:
            self.initial = {x: getattr(row, x) for x in self.fields if x != self.time_name}
            self.fields["is_excluded"] = forms.BooleanField(
                label="Exclude it from the results",
                required=False,
                initial=bool(row.excluded_reason),
            )
            self.fields["reason"] = forms.CharField(
                max_length=300, help_text="Kept in the audit trail."
            )

    def clean(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        values[self.time_name] = values.get(self.time_name) or timezone.now().replace(microsecond=0)
        if self._row.pk:
            reason = self._row.excluded_reason or values.get("reason", "")
            values["excluded_reason"] = reason if values.pop("is_excluded", False) else ""
        return values


class CuffForm(_EntryForm):
    time_name = "taken_at"

    systolic_mmhg = forms.IntegerField(label="Systolic (mmHg)")
    diastolic_mmhg = forms.IntegerField(label="Diastolic (mmHg)")
    pulse_bpm = forms.IntegerField(label="Pulse (beats/min)", required=False)
    mean_mmhg = forms.IntegerField(label="Mean (mmHg)", required=False)
    is_under_test = forms.BooleanField(
        label="Read from the device under test, not the reference", required=False
    )
    is_asleep = forms.NullBooleanField(
        label="Asleep", help_text="If unknown, the plan's night decides."
    )

    def __init__(self, *args: Any, row: CuffReading, **kwargs: Any) -> None:
        super().__init__(*args, row=row, **kwargs)
        for name, is_shown in (
            ("mean_mmhg", row.mean_mmhg is not None),
            ("is_under_test", row.session.protocol == kinds.VALIDATION),
            ("is_asleep", row.session.protocol == kinds.AMBULATORY and bool(row.pk)),
        ):
            if not is_shown:
                del self.fields[name]
        typed = [
            re.sub(r"\.0*$", "", str(self[x].value() or "").strip())
            for x in ("systolic_mmhg", "diastolic_mmhg", "pulse_bpm")
        ]
        values = [int(x) if x.isdecimal() and len(x) < 4 else 0 for x in typed]
        # The box carries the values that were questioned, so it cannot confirm others.
        self._values = "/".join(map(str, values))
        checked = (values[0], values[1], values[2] or None)
        if doubt(*checked) and not impossibility(*checked):
            widget = forms.CheckboxInput({"value": self._values})
            self.fields["is_confirmed"] = forms.BooleanField(
                label="I checked, and these values are right",
                required=False,
                initial=row.is_confirmed,
                widget=widget,
            )
            if self.is_bound and self.data.get("is_confirmed") != self._values:
                self.data = {x: self.data[x] for x in self.data if x != "is_confirmed"}


class SymptomForm(_EntryForm):
    time_name = "noted_at"

    kinds = forms.MultipleChoiceField(
        label="Symptoms", choices=Symptom.Kind, required=False, widget=forms.CheckboxSelectMultiple
    )
    intervention = forms.ChoiceField(
        choices=[("", "None"), *Symptom.Intervention.choices], required=False
    )
    notes = forms.CharField(max_length=300, required=False, help_text=NO_IDENTITIES_HERE)


class PlanForm(forms.ModelForm[Plan]):
    class Meta:
        model = Plan
        fields = [
            "device",
            "count",
            "duration_min",
            "interval_min",
            "asleep_interval_min",
            "bed_time",
            "wake_time",
        ]
        widgets = {"bed_time": TimeInput(), "wake_time": TimeInput()}

    def __init__(self, data: QueryDict | None, session: Session) -> None:
        plan, wanted = Plan.of(session), {"device", *kinds.DEFAULT_PLANS[session.protocol]}
        super().__init__(data, instance=plan)
        if session.protocol == kinds.AMBULATORY:
            wanted |= {"bed_time", "wake_time"}
        self.fields = {name: field for name, field in self.fields.items() if name in wanted}
        for name, field in self.fields.items():
            field.required = name != "device"
        if plan.duration_min:
            self.fields["started_at"] = MomentField(
                session.owning_study,
                plan.started_at,
                label="Start",
                required=False,
                help_text="If blank, the first reading's time.",
            )

    def _post_clean(self) -> None:
        """The service validates the row, whose other fields this form lacks."""


class RulesForm(forms.ModelForm[PressureRules]):
    class Meta:
        model = PressureRules
        fields = [
            "guideline",
            "method",
            "hypotension",
            "pair_within_min",
            "systolic_under",
            "systolic_from",
            "diastolic_under",
            "diastolic_from",
            "pulse_under",
            "pulse_from",
        ]


class DecisionForm(forms.Form):
    verdict = forms.ChoiceField(
        label="Decision",
        choices=[
            (Verdict.ACCEPTED.value, "Accept the machine's points"),
            (Verdict.MOVED.value, "Move the points"),
            (Verdict.EXCLUDED.value, "Exclude"),
        ],
        widget=forms.RadioSelect,
    )
    systolic_mmhg = forms.FloatField(label="Systolic", required=False)
    mean_mmhg = forms.FloatField(label="Mean", required=False)
    diastolic_mmhg = forms.FloatField(label="Diastolic", required=False)
    reason = forms.CharField(
        max_length=300,
        required=False,
        help_text="Needed to move, to exclude, or to change a decision.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.always_has_value = True  # type: ignore[attr-defined]


class ActionForm(forms.Form):
    alerts = forms.TypedMultipleChoiceField()  # here for its place in the order
    action = forms.CharField(label="What was done", max_length=300, help_text=NO_IDENTITIES_HERE)

    def __init__(self, *args: Any, alerts: list[Alert], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["alerts"] = forms.TypedMultipleChoiceField(
            coerce=int,
            choices=[
                (x.pk, f"{moment(x.taken_at, x.owning_study.time_zone)} · {x.message}")
                for x in alerts
            ],
            initial=[each.pk for each in alerts],
            widget=forms.CheckboxSelectMultiple({"class": "long-choices"}),
            error_messages={"invalid_choice": "One was acknowledged or withdrawn meanwhile."},
        )


class ScopeForm(forms.Form):
    """Whose pairs to calibrate on."""

    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = (
            Plan.objects.filter(session__subject__study=study)
            .exclude(device="")
            .values_list("device", flat=True)
        )
        self.fields["device"] = forms.ChoiceField(
            choices=[("", "Any device"), *((x, x) for x in sorted(set(codes)))], required=False
        )
        subjects = (
            study.subjects.filter(sessions__protocol__in=kinds.WITH_READINGS)
            .distinct()
            .order_by("code")
        )
        self.fields["subject"] = forms.ModelChoiceField(
            subjects, required=False, empty_label="Every subject"
        )


class CalibrationForm(forms.Form):
    deflations = forms.TypedMultipleChoiceField()  # here for its place in the order
    degree = forms.TypedChoiceField(
        label="Curve",
        coerce=int,
        choices=[(key, f"{name}, from {FEWEST_PAIRS[key]} pairs") for key, name in DEGREES.items()],
    )
    applies_from = forms.DateField(
        required=False,
        widget=DateInput(),
        help_text="Sessions before this keep what they had. If blank, it applies to all.",
    )
    reason = forms.CharField(max_length=300, help_text="Kept in the audit trail.")

    def __init__(self, *args: Any, pairs: list[Pair], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["deflations"] = forms.TypedMultipleChoiceField(
            label="Pairs",
            coerce=int,
            choices=[(each.device.row.pk, pair_words(each)) for each in pairs],
            initial=[
                each.device.row.pk for each in pairs if each.session.protocol != kinds.VALIDATION
            ],
            widget=forms.CheckboxSelectMultiple({"class": "long-choices"}),
            help_text="A pair that is used here never counts towards validation.",
        )
