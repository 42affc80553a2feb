from collections.abc import Sequence
from typing import Any

from django import forms

from webapp.recordings.models import ROLE_CHOICES, Channel


class RolesForm(forms.Form):
    """One choice for each channel; cleans to a single list, `roles`."""

    def __init__(self, *args: Any, channels: Sequence[Channel], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for channel in channels:
            self.fields[f"role_{channel.position}"] = forms.ChoiceField(
                label=f"Role of {channel.name}", choices=ROLE_CHOICES, initial=channel.role
            )

    def clean(self) -> dict[str, Any]:
        return {"roles": [self.cleaned_data.get(name) for name in self.fields]}
