from typing import Any

from django import forms

from device_bridge.questions import Question
from webapp.common.forms import DateInput
from webapp.imports.models import DeviceProfile
from webapp.recordings.models import ROLE_CHOICES, Channel, Recording


class AnswerForm(forms.Form):
    def __init__(self, *args: Any, question: Question, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["answer"] = (
            forms.ChoiceField(
                label=question.text, choices=question.choices, widget=forms.RadioSelect
            )
            if question.choices
            else forms.CharField(label=question.text, max_length=100)
        )


class ImportForm(forms.Form):
    """Cleans to the arguments of `recording_accept`."""

    rate_hz = forms.FloatField(label="Sampling rate (Hz)")
    start_date = forms.DateField(required=False, widget=DateInput())
    start_time = forms.TimeField(
        required=False,
        help_text="By the device's clock.",
        widget=forms.TimeInput(attrs={"type": "time", "step": 1}, format="%H:%M:%S"),
    )
    keeps_profile = forms.BooleanField(label="Keep as a device profile", required=False)
    profile_name = forms.CharField(max_length=80, required=False)

    def __init__(
        self, *args: Any, recording: Recording, profile: DeviceProfile | None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.channels = list(recording.channels.all())
        count = len(self.channels)
        self.initial = {
            "rate_hz": _tidy(recording.rate_hz),
            "start_date": recording.start_date,
            "start_time": recording.start_time and recording.start_time.replace(microsecond=0),
            # A change to a known layout is more often one bad electrode than a new mapping.
            "keeps_profile": profile is None,
            "profile_name": str(
                profile or f"{recording.format}, {count} channel{'s' * (count > 1)}"
            ),
        }
        if profile:
            self.fields["keeps_profile"].label = "Update the device profile"
        if len({channel.rate_hz for channel in self.channels}) > 1:
            self.fields["rate_hz"].help_text = "Of the fastest channel; the others follow."
        for channel in self.channels:
            self._add_channel(channel)

    def _add_channel(self, channel: Channel) -> None:
        self.fields[f"role_{channel.position}"] = forms.ChoiceField(
            label=f"Role of {channel.name}", choices=ROLE_CHOICES, initial=channel.role
        )
        self.fields[f"unit_{channel.position}"] = forms.CharField(
            label=f"Unit of {channel.name}",
            initial=channel.unit,
            required=False,
            max_length=40,
            widget=forms.TextInput(attrs={"list": "units", "size": 6, "autocomplete": "off"}),
        )

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if typed.get("keeps_profile") and not typed.get("profile_name"):
            self.add_error("profile_name", "Name the profile, for example after the device.")
        # The form shows rate and time rounded, so only a change to them is passed on.
        changed = ("rate_hz", "start_date", "start_time")
        return {
            "roles": [typed.get(f"role_{channel.position}") for channel in self.channels],
            "units": [typed.get(f"unit_{channel.position}") for channel in self.channels],
            "profile_name": typed.get("profile_name", "") if typed.get("keeps_profile") else "",
            **{name: typed.get(name) for name in changed if name in self.changed_data},
        }


def _tidy(rate_hz: float) -> float:
    rounded = float(f"{rate_hz:.8g}")
    return int(rounded) if rounded.is_integer() else rounded
