from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from signal_engine.core.errors import InputError
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.profiles import LARGEST_FACTOR, PROFILES, Profile
from webapp.analysis.model_registry import PATTERN_RECOGNISER
from webapp.analysis.models import AnnotationSet, StudyModel
from webapp.jobs.models import Job
from webapp.recordings.models import Recording
from webapp.studies.models import InStudy, Study

PATTERN_CHOICES = [(each.value, f"{each.name}, {each.words}") for each in Pattern]


def recognisers_of(study: Study, pattern: Pattern) -> models.QuerySet[StudyModel]:
    own = study.models.filter(kind=PATTERN_RECOGNISER, snapshot__card_json__name=pattern.model_name)
    return own.select_related("snapshot").order_by("-pk")


class StudyProfile(InStudy):
    """`settings` are a profile file's. `recognisers` has the study's own, by pattern."""

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="pros_profiles")
    name = models.CharField(max_length=80)
    settings = models.JSONField()
    recognisers = models.JSONField(default=dict, blank=True)

    class Meta:
        verbose_name = "PROS profile"
        constraints = [
            models.UniqueConstraint(
                "study",
                Lower("name"),
                name="pros_profile_name_unique",
                violation_error_message="The study already has a profile of this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def to_engine(self) -> Profile:
        named = {**self.settings, "name": self.name} if isinstance(self.settings, dict) else None
        return Profile.from_dict(named)

    def clean(self) -> None:
        if self.name.casefold() in PROFILES:
            raise ValidationError({"name": "A profile that comes with Auricle has this name."})
        try:
            self.settings = self.to_engine().to_dict()
        except InputError as refusal:
            raise ValidationError(str(refusal)) from refusal
        if not isinstance(self.recognisers, Mapping):
            raise ValidationError({"recognisers": "Give a model's number for each pattern."})
        for pattern, number in self.recognisers.items():
            own = recognisers_of(self.study, Pattern(pattern)) if pattern in list(Pattern) else []
            if number not in [each.pk for each in own]:
                message = f"Model {number} is not one of this study's recognisers of “{pattern}”."
                raise ValidationError({"recognisers": message})


class ProfileTrial(InStudy):
    """A profile, as it then stood, tried on a recording. `sha256` finds its `.pros` file."""

    study_path = f"recording__{Recording.study_path}"
    audit_ignored = ("report",)

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="profile_trials")
    job = models.OneToOneField(Job, models.PROTECT, related_name="profile_trial")
    settings = models.JSONField()
    recognisers = models.JSONField(default=dict, blank=True)
    positions = models.JSONField("channels")
    factor_for_all = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(LARGEST_FACTOR)],
        help_text="With it, every window is sent, at this factor.",
    )
    searches = models.BooleanField("search the wavelets", default=False)
    # The rest is filled in when the job is done.
    report = models.JSONField(default=dict, blank=True)
    sha256 = models.CharField("SHA-256", max_length=64, blank=True)

    def __str__(self) -> str:
        return f"Profile trial {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("pros:trial", args=[self.pk])

    @property
    def profile(self) -> Profile:
        return Profile.from_dict(self.settings)


class PatternTraining(InStudy):
    """`model` is the recogniser that it made; its card has the figures."""

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="pattern_trainings")
    job = models.OneToOneField(Job, models.PROTECT, related_name="pattern_training")
    pattern = models.CharField(max_length=10, choices=PATTERN_CHOICES)
    model = models.ForeignKey(StudyModel, models.PROTECT, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return f"Pattern training {self.pk}"


class PatternTrainingSet(InStudy):
    study_path = "training__study"
    created_with_parent = True

    training = models.ForeignKey(PatternTraining, models.PROTECT, related_name="sets")
    annotation_set = models.ForeignKey(AnnotationSet, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Set {self.annotation_set_id} in pattern training {self.training_id}"
