from typing import Any

from django import forms
from django.db.models import QuerySet

from webapp.accounts.models import User
from webapp.common.formatting import duration
from webapp.common.forms import DateInput, ReasonForm
from webapp.recordings.models import Recording
from webapp.review.models import Duty, Mode, Review
from webapp.review.services import people_for
from webapp.studies.models import PLAUSIBLE_DATE, Study

_MODE_HELP = {
    Mode.CORRECT: "the scorer accepts, rejects or adjusts its events, and adds any it missed.",
    Mode.VERIFY: "one person scores, and a second checks each of their events.",
    Mode.INDEPENDENT: "each scorer works alone, and an adjudicator settles where they differ.",
}


def _name_of(person: User) -> str:
    return f"{person.full_name} ({person})" if person.full_name else person.username


class PersonField(forms.ModelChoiceField[User]):
    def label_from_instance(self, person: User) -> str:
        return _name_of(person)


class PeopleField(forms.ModelMultipleChoiceField[User]):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, person: User) -> str:
        return _name_of(person)


class RecordingsField(forms.ModelMultipleChoiceField[Recording]):
    widget = forms.CheckboxSelectMultiple(attrs={"class": "long-choices"})

    def label_from_instance(self, recording: Recording) -> str:
        return f"Recording {recording.pk}: {recording.session}, {duration(recording.duration_s)}"


class AssignForm(forms.Form):
    def __init__(
        self, *args: Any, study: Study, recordings: QuerySet[Recording], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {
            "recordings": RecordingsField(recordings),
            "mode": forms.ChoiceField(
                choices=[
                    (mode.value, f"{mode.label}: {text}") for mode, text in _MODE_HELP.items()
                ],
                initial=Mode.CORRECT.value,
                widget=forms.RadioSelect,
            ),
            "scorers": PeopleField(people_for(Duty.SCORE, study)),
            "verifier": PersonField(
                people_for(Duty.VERIFY, study),
                required=False,
                empty_label="Nobody",
                help_text="For “Score, then verify”.",
            ),
            "adjudicator": PersonField(
                people_for(Duty.ADJUDICATE, study),
                required=False,
                empty_label="Nobody",
                help_text="Needed for two or more scorers. A clinician or study admin.",
            ),
            "hides_machine": forms.BooleanField(
                label="Blind them to the machine too",
                required=False,
                help_text="They get no proposals, and see no automatic result until it is final.",
            ),
            "due_on": forms.DateField(
                label="Due", required=False, widget=DateInput(), validators=PLAUSIBLE_DATE
            ),
        }

    def clean_scorers(self) -> list[User]:
        return list(self.cleaned_data["scorers"])


def _newcomers(review: Review, duty: str) -> QuerySet[User]:
    return people_for(duty, review.owning_study).exclude(assignments__review=review)


class NewScorerForm(forms.Form):
    def __init__(self, *args: Any, review: Review, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["person"] = PersonField(_newcomers(review, Duty.SCORE), label="Scorer")


class HandOverForm(ReasonForm):
    def __init__(self, *args: Any, review: Review, duty: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["person"] = PersonField(
            _newcomers(review, duty),
            label="To",
            required=False,
            empty_label="Nobody",
            help_text="They start afresh. Nobody can have two parts in one review.",
        )
        self.order_fields(["person"])
