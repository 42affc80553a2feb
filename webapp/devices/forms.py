from typing import Any

from django import forms
from django.db.models import QuerySet

from webapp.devices.models import Device
from webapp.studies.models import Session


class DeviceForm(forms.ModelForm[Device]):
    class Meta:
        model = Device
        fields = ["name", "kind", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 3})}


class DeviceChoice(forms.ModelChoiceField[Device]):
    def label_from_instance(self, device: Device) -> str:
        placement = device.placement
        return f"{device} (now on {placement.session})" if placement else str(device)


class AssignmentForm(forms.Form):
    def __init__(
        self, *args: Any, devices: QuerySet[Device], sessions: QuerySet[Session], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.fields["device"] = DeviceChoice(devices, empty_label="Choose one")
        self.fields["session"] = forms.ModelChoiceField(sessions, empty_label="Choose one")
        if holding := [f"{x} holds {x.held_words}." for x in devices if x.held_from]:
            self.fields["takes_held"] = forms.BooleanField(
                required=False,
                label="Also take in what it recorded while it was not assigned",
                help_text=f"{' '.join(holding)} Tick this only if all of it is this subject's.",
            )
