from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from webapp.common.forms import DateInput
from webapp.studies.models import (
    Identity,
    Membership,
    Session,
    Standing,
    Study,
    Subject,
    time_zone_names,
)
from webapp.studies.row_pages import RowForm

_NOTES = forms.Textarea(attrs={"rows": 3})


class StudyForm(forms.ModelForm[Study]):
    time_zone = forms.ChoiceField(
        choices=lambda: [(name, name.replace("_", " ")) for name in time_zone_names()],
        initial="UTC",
        help_text=Study._meta.get_field("time_zone").help_text,
    )

    class Meta:
        model = Study
        fields = ["code", "title", "description", "time_zone", "requires_consent", "requires_totp"]
        widgets = {"description": _NOTES}


class MembershipForm(forms.ModelForm[Membership]):
    class Meta:
        model = Membership
        fields = ["role", "can_view_identities"]


class NewMemberForm(MembershipForm):
    field_order = ["username", "full_name"]

    username = forms.CharField(
        max_length=150,
        help_text="If nobody has this name yet, an account is made and you get a link to pass on.",
    )
    full_name = forms.CharField(max_length=150, required=False, help_text="For a new account.")


class SubjectForm(RowForm):
    class Meta:
        model = Subject
        fields = ["code", "sex", "site", "group", "notes"]


class SubjectFilter(forms.Form):
    standing = forms.ChoiceField(choices=[("", "Any"), *Standing.choices], required=False)

    def __init__(self, data: QueryDict, study: Study) -> None:
        super().__init__(data)
        for name, rows in (("site", study.sites.all()), ("group", study.groups.all())):
            if choices := [(each.pk, each.name) for each in rows]:
                self.fields[name] = forms.ChoiceField(
                    choices=[("", "Any"), *choices], required=False
                )

    def apply(self, subjects: QuerySet[Subject]) -> QuerySet[Subject]:
        if not self.is_valid():
            return subjects.none()
        return subjects.filter(**{key: value for key, value in self.cleaned_data.items() if value})


class IdentityForm(forms.ModelForm[Identity]):
    class Meta:
        model = Identity
        fields = ["full_name", "birth_date", "record_number", "contact"]
        widgets = {"birth_date": DateInput()}


class SessionForm(forms.ModelForm[Session]):
    class Meta:
        model = Session
        fields = ["date", "visit", "notes", "is_cancelled"]
        widgets = {"date": DateInput(), "notes": _NOTES}


class NewSessionForm(SessionForm):
    class Meta(SessionForm.Meta):
        fields = ["protocol", "date", "visit", "notes"]
