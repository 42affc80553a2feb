import base64
import io
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from PIL import Image, ImageOps

from webapp.common.forms import DateInput, ReasonForm
from webapp.enrolment.models import Consent, ConsentVersion, Criterion, PlannedVisit
from webapp.studies.models import DataUse, Group, Site, Study, Subject
from webapp.studies.row_pages import RowForm

_LOGO_PIXELS = (720, 240)
_MOST_PIXELS_READ = 25 * 10**6
WITHDRAWAL_USES = [each for each in DataUse.choices if each[0] != DataUse.ERASED]


class SiteForm(RowForm):
    only_when_editing = ("removes_logo",)

    logo = forms.FileField(required=False, help_text="PNG or JPEG. Empty keeps the present one.")
    removes_logo = forms.BooleanField(label="Remove the logo", required=False)

    class Meta:
        model = Site
        fields = ["name", "address", "paper"]

    def clean(self) -> None:
        logo, removes = (self.cleaned_data.pop(x, None) for x in ("logo", "removes_logo"))
        if logo or removes:
            self.cleaned_data["logo_png"] = _as_small_png(logo) if logo else ""


def _as_small_png(file: Any) -> str:
    """Written afresh, so nothing but its pixels reaches a report."""
    try:
        image = Image.open(file, formats=["PNG", "JPEG"])
        if image.width * image.height > _MOST_PIXELS_READ:
            raise ValueError
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValidationError({"logo": "This is no PNG or JPEG of up to 25 megapixels."}) from error
    upright.thumbnail(_LOGO_PIXELS)
    upright.info.clear()
    upright.save(png := io.BytesIO(), "PNG")
    return base64.b64encode(png.getvalue()).decode()


class GroupForm(RowForm):
    class Meta:
        model = Group
        fields = ["name", "target"]


class PlannedVisitForm(RowForm):
    class Meta:
        model = PlannedVisit
        fields = ["name", "protocol", "day", "early_days", "late_days", "group"]


class CriterionForm(RowForm):
    class Meta:
        model = Criterion
        fields = ["kind", "text"]


class ConsentVersionForm(RowForm):
    class Meta:
        model = ConsentVersion
        fields = ["name", "effective_on", "needs_reconsent", "summary"]


class ConsentForm(RowForm):
    only_when_editing = ("void_reason",)

    class Meta:
        model = Consent
        fields = ["form", "signed_on", "signer", "notes", "void_reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        study = self.instance.owning_study
        if self.instance.pk is None:
            newest = study.consent_versions.filter(effective_on__lte=study.today()).last()
            self.initial.update(form=newest, signed_on=study.today())
            if newest is None:
                self.fields[
                    "form"
                ].help_text = "None is in use. A study admin adds one under Set-up."


class ScreeningForm(forms.Form):
    screened_on = forms.DateField(widget=DateInput())

    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data, initial={"screened_on": study.today()})
        self._names = {f"criterion_{each.pk}": each for each in study.criteria.all()}
        for name, each in self._names.items():
            self.fields[name] = forms.ChoiceField(
                label=f"{each.get_kind_display()}: {each.text}",
                choices=[("yes", "True"), ("no", "Not true")],
                widget=forms.RadioSelect,
            )

    def clean(self) -> None:
        applying = [
            x.pk for name, x in self._names.items() if self.cleaned_data.pop(name, "") == "yes"
        ]
        self.cleaned_data["applying"] = applying


class EnrolmentForm(RowForm):
    enrolled_on = forms.DateField(help_text="Day 0 of their schedule.")

    class Meta:
        model = Subject
        fields = ["enrolled_on", "site", "group"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["enrolled_on"] = self.instance.enrolled_on or self.instance.study.today()
        for field in self.fields.values():
            field.required = True


class CompletionForm(forms.Form):
    ended_on = forms.DateField(label="Completed on", widget=DateInput())


class WithdrawalForm(ReasonForm):
    field_order = ["ended_on", "end_reason", "data_use"]

    ended_on = forms.DateField(label="Withdrawn on", widget=DateInput())
    end_reason = forms.ChoiceField(label="Cause", choices=Subject.EndReason.choices)
    data_use = forms.ChoiceField(
        label="What was collected so far is",
        choices=WITHDRAWAL_USES,
        widget=forms.RadioSelect,
        help_text="Follow the consent form and the subject's wish.",
    )


class ErasureForm(ReasonForm):
    code = forms.CharField(label="The subject's code", help_text="Typed out, to confirm.")
