import re
from datetime import timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from webapp.common.formatting import duration, elapsed
from webapp.mwt.models import Trial
from webapp.recordings.models import Recording

_DAY_S = 24 * 3600
_LATE_LIGHTS_ON_S = 3600
_TIME = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_TIME_FIELDS = ("lights_out_s", "lights_on_s")


class TrialForm(forms.Form):
    """Takes times as a technologist wrote them down, and cleans them to seconds."""

    number = forms.IntegerField(label="Trial number", min_value=1, max_value=99)
    basis = forms.ChoiceField(
        label="The times below are",
        choices=[
            ("clock", "Clock times, as hh:mm or hh:mm:ss"),
            ("elapsed", "Time into the recording, as mm:ss or h:mm:ss"),
        ],
        widget=forms.RadioSelect,
    )
    lights_out_s = forms.CharField(
        label="Lights-out", required=False, help_text="Latencies count from here."
    )
    lights_on_s = forms.CharField(
        label="Lights-on", required=False, help_text="Leave empty if the trial ran its full length."
    )
    notes = Trial._meta.get_field("notes").formfield(widget=forms.Textarea(attrs={"rows": 3}))

    def __init__(self, *args: Any, trial: Trial, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._trial = trial
        # A clock time is ambiguous in a recording that passes it twice.
        self._start = trial.recording.start if trial.recording.duration_s <= _DAY_S else None
        if self._start is None:
            del self.fields["basis"]
            self.fields[
                "lights_out_s"
            ].help_text = "Time into the recording, as mm:ss or h:mm:ss. Latencies count from here."
        self.initial = {"number": trial.number, "basis": "clock", "notes": trial.notes}
        self.initial |= {name: self._written(getattr(trial, name)) for name in _TIME_FIELDS}

    def _written(self, offset_s: float | None) -> str:
        if offset_s is None:
            return ""
        if self._start is None:
            return elapsed(offset_s)
        return f"{self._start + timedelta(seconds=offset_s):%H:%M:%S}"

    def clean(self) -> None:
        by_clock = self.cleaned_data.pop("basis", None) == "clock"
        for name in _TIME_FIELDS:
            text = self.cleaned_data.get(name)
            try:
                if text and text == self.initial[name] and by_clock == bool(self._start):
                    self.cleaned_data[name] = getattr(self._trial, name)  # keep its fraction
                else:
                    self.cleaned_data[name] = self._offset_s(name, text, by_clock) if text else None
            except ValidationError as error:
                self.add_error(name, error)

    def _offset_s(self, name: str, text: str, by_clock: bool) -> float:
        offset_s, recording = self._seconds(text, by_clock), self._trial.recording
        # The recorder is often stopped before the lights come on.
        if name == "lights_on_s" and 0 < offset_s - recording.duration_s <= _LATE_LIGHTS_ON_S:
            return recording.duration_s
        if offset_s > recording.duration_s:
            raise ValidationError(f"{text} is outside the recording. {extent(recording)}")
        return offset_s

    def _seconds(self, text: str, by_clock: bool) -> float:
        if (match := _TIME.fullmatch(text)) is None or (by_clock and int(match[1]) > 23):
            example = "09:05 or 09:05:30" if by_clock else "2:30 or 1:02:30"
            raise ValidationError(f"“{text}” is not a time. Write it like {example}.")
        first, second, third = int(match[1]), int(match[2]), int(match[3] or 0)
        if not (by_clock and self._start):
            return first * 3600 + second * 60 + third if match[3] else first * 60 + second
        moment = self._start.replace(hour=first, minute=second, second=third)
        return (moment - self._start).total_seconds() % _DAY_S


def extent(recording: Recording) -> str:
    length = duration(recording.duration_s)
    if (start := recording.start) is None:
        return f"Recording {recording.pk} lasts {length}; its file gives no clock time."
    end = start + timedelta(seconds=recording.duration_s)
    return (
        f"Recording {recording.pk} runs from {start:%H:%M:%S} to {end:%H:%M:%S} "
        f"by the device's clock ({length})."
    )
