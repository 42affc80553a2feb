from typing import Any

from allauth.account.forms import ChangePasswordForm
from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from webapp.accounts.models import ApiToken, User
from webapp.common.forms import ReasonForm

_STRENGTH_HINT = "At least 10 characters, and not a common one."


def _new_password_field(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


class NewPasswordForm(forms.Form):
    password = _new_password_field("Password", _STRENGTH_HINT)
    repeated = _new_password_field("Password again")

    def __init__(self, *args: Any, user: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._user = user

    def clean(self) -> None:
        repeated = self.cleaned_data.pop("repeated", None)
        if password := self.cleaned_data.get("password"):
            if repeated and repeated != password:
                self.add_error("repeated", "The two passwords differ.")
            user = self._user or User(username=self.cleaned_data.get("username", ""))
            try:
                validate_password(password, user)
            except ValidationError as error:
                self.add_error("password", error)


class SetUpForm(NewPasswordForm):
    field_order = ["username", "full_name"]

    username = forms.CharField(max_length=150)
    full_name = forms.CharField(max_length=150, required=False)


class PasswordChangeForm(ChangePasswordForm):  # type: ignore[misc]
    """allauth's form, worded like the others."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        labels = ("Current password", "New password", "New password again")
        for field, label in zip(self.fields.values(), labels, strict=True):
            field.label = label
            field.widget.attrs.pop("placeholder", None)
        self.fields["password1"].help_text = _STRENGTH_HINT


class TokenForm(forms.ModelForm[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["name"]


class NameForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["full_name"]
        help_texts = {"full_name": "Printed on the reports that you review or sign."}


class AccountForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["full_name", "is_active", "is_site_admin"]
        help_texts = {"is_active": "Without it, they get into nothing. What they did is kept."}


class ResetForm(ReasonForm):
    field_order = ["removes_totp"]

    removes_totp = forms.BooleanField(
        label="Also turn off their two-step sign-in",
        required=False,
        help_text="For a lost phone. Make sure first that it is really they who ask.",
    )
