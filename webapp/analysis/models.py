import zlib
from collections.abc import Iterable

import numpy as np
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from numpy.typing import NDArray

from device_bridge.formats.stages import stage_of
from signal_engine.core import faults, results
from signal_engine.core.model import Model
from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Role
from signal_engine.registry import ANALYSES, Analysis
from signal_engine.scorings.tolerances import TOLERANCES
from webapp.accounts.models import User
from webapp.audit.audited import Audited
from webapp.jobs.models import Job
from webapp.recordings.models import Recording
from webapp.studies.models import InStudy, Study


def analysis_choices() -> list[tuple[str, str]]:
    return [(kind, analysis.title) for kind, analysis in ANALYSES.items()]


def tolerance_choices() -> list[tuple[str, str]]:
    return [(key, tolerance.title) for key, tolerance in TOLERANCES.items()]


class ModelVersion(Audited):
    """A model's card as it stood when a run used it, kept after the model is replaced."""

    audit_ignored = ("card_json",)  # its hash stands for it

    card_sha256 = models.CharField(max_length=64, unique=True)
    card_json = models.JSONField()

    def __str__(self) -> str:
        return f"{self.card.name} {self.card.version}"

    @property
    def card(self) -> ModelCard:
        return ModelCard.from_dict(self.card_json)


class StudyModel(InStudy):
    """A model that a study can score with. It never changes, and is never removed."""

    class Source(models.TextChoices):
        TRAINED = "trained"
        UPLOADED = "uploaded"
        SHIPPED = "shipped", "Came with Auricle"

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="models")
    kind = models.CharField("analysis", max_length=40, choices=analysis_choices)
    source = models.CharField(max_length=10, choices=Source)
    snapshot = models.ForeignKey(
        ModelVersion, models.PROTECT, related_name="+", verbose_name="card"
    )
    title = models.CharField(max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)
    needed_roles = models.JSONField(default=list, blank=True)  # beside those of its analysis
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("created", default=timezone.now)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("learning:model", args=[self.pk])

    @property
    def card(self) -> ModelCard:
        return self.snapshot.card

    def lacks(self, channel_roles: Iterable[str]) -> str:
        """The roles that it needs and these do not have, in words."""
        missing = sorted(set(self.needed_roles) - set(channel_roles))
        return " and ".join(Role(each).label for each in missing)

    def to_engine(self) -> Model:
        return Model(bytes(self.file.onnx), self.card)


class ModelFile(InStudy):
    """In a table of its own, so that lists of models do not load it."""

    study_path = "model__study"
    created_with_parent = True
    audit_ignored = ("onnx",)

    model = models.OneToOneField(StudyModel, models.PROTECT, related_name="file")
    onnx = models.BinaryField()

    def __str__(self) -> str:
        return f"File of model {self.model_id}"


class Activation(InStudy):
    """From here on, a study's new runs use `model`, or without one the release's default."""

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="activations")
    kind = models.CharField("analysis", max_length=40, choices=analysis_choices)
    model = models.ForeignKey(StudyModel, models.PROTECT, null=True, blank=True, related_name="+")
    is_rollback = models.BooleanField("roll-back", default=False)
    reason = models.CharField(max_length=300)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("created", default=timezone.now)

    def __str__(self) -> str:
        return f"Activation of {self.model or 'the default model'}"[:200]


class Run(InStudy):
    """One analysis of one recording. Running again makes a new run and leaves this one as it is."""

    study_path = "recording__session__subject__study"

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="runs")
    job = models.OneToOneField(Job, models.PROTECT, related_name="run")
    kind = models.CharField("analysis", max_length=40, choices=analysis_choices)
    parameters = models.JSONField(default=dict, blank=True)
    input_sha256 = models.CharField("input SHA-256", max_length=64)
    channel_roles = models.JSONField()
    channel_units = models.JSONField()
    time_scale = models.FloatField()
    study_model = models.ForeignKey(
        StudyModel,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="runs",
        help_text="Null for the default model.",
    )
    second_recording = models.ForeignKey(
        Recording,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Of the same subject: a reference, a calibration or another condition.",
    )
    second_time_scale = models.FloatField(null=True, blank=True)
    # The rest is filled in when the job is done.
    method_version = models.CharField(max_length=40, blank=True)
    model = models.ForeignKey(ModelVersion, models.PROTECT, null=True, blank=True, related_name="+")
    summary = models.JSONField(default=dict, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    derived = models.ForeignKey(
        Recording,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="made_by",
        help_text="The cleaned copy that it made.",
    )

    def __str__(self) -> str:
        return f"Run {self.pk} on recording {self.recording_id}"

    def get_absolute_url(self) -> str:
        return reverse("analysis:run", args=[self.pk])

    @property
    def analysis(self) -> Analysis:
        return ANALYSES[self.kind]

    @property
    def fits_time_axis(self) -> bool:
        """False once the recording's rate has been corrected: this run's times are then wrong."""
        return self.time_scale == self.recording.time_scale

    @property
    def has_lost_second(self) -> bool:
        """Whether its second recording was since set aside, re-rated or given to someone else."""
        if (second := self.second_recording) is None:
            return False
        is_own = second.session.subject_id == self.recording.session.subject_id
        return not (is_own and second.confirmed_at and second.time_scale == self.second_time_scale)

    @property
    def is_outdated(self) -> bool:
        return not self.fits_time_axis or self.channel_roles != self.recording.channel_roles()

    def events(self) -> models.QuerySet["Event"]:
        return Event.objects.filter(annotation_set__run=self).order_by("onset_s", "pk")


class Origin(models.TextChoices):
    RUN = "run"
    IMPORTED = "imported"
    PERSON = "person"


class AnnotationSet(InStudy):
    """The events of one run, one imported file or one person. They never change."""

    study_path = "recording__session__subject__study"

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="annotation_sets")
    run = models.OneToOneField(
        Run, models.PROTECT, null=True, blank=True, related_name="annotation_set"
    )
    author = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    is_final = models.BooleanField("final", default=False, help_text="It concluded a review.")
    time_scale = models.FloatField(null=True, blank=True)  # the recording's, when a person scored
    # The rest is for imported sets. The source is the recording's own file or a scoring file.
    source_sha256 = models.CharField("source SHA-256", max_length=64, blank=True)
    source_format = models.CharField(max_length=40, blank=True)
    scored_duration_s = models.FloatField("scored duration (s)", null=True, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    text_is_cleared = models.BooleanField(
        default=False, help_text="Someone has checked that the labels identify nobody."
    )
    withdrawn_reason = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(run__isnull=False, author=None, source_sha256="")
                | models.Q(run=None, author__isnull=False, source_sha256="")
                | (models.Q(run=None, author=None) & ~models.Q(source_sha256="")),
                name="set_has_one_origin",
            )
        ]

    def __str__(self) -> str:
        return f"{self.title} on recording {self.recording_id}"

    def get_absolute_url(self) -> str:
        if self.run_id:
            return reverse("analysis:run", args=[self.run_id])
        return reverse("analysis:annotations", args=[self.pk])

    @property
    def origin(self) -> Origin:
        return Origin.RUN if self.run_id else Origin.PERSON if self.author_id else Origin.IMPORTED

    @property
    def fits_time_axis(self) -> bool:
        """False once the recording's rate has been corrected. Imported sets keep their times."""
        made_for = self.run.time_scale if self.run else self.time_scale
        return made_for in (None, self.recording.time_scale)

    @property
    def is_from_own_file(self) -> bool:
        return self.source_sha256 == self.recording.sha256

    @property
    def title(self) -> str:
        if self.author:
            kind = "Final scoring" if self.is_final else "Scoring"
            return f"{kind} by {self.author.display_name}"
        if self.run_id:
            return f"Events of run {self.run_id}"
        return (
            "The file's annotations" if self.is_from_own_file else f"{self.source_format} scoring"
        )


class Event(InStudy):
    study_path = f"annotation_set__{AnnotationSet.study_path}"
    created_with_parent = True

    annotation_set = models.ForeignKey(
        AnnotationSet, models.PROTECT, related_name="events", db_index=False
    )
    onset_s = models.FloatField()
    duration_s = models.FloatField()
    label = models.CharField(max_length=1000)
    # Free text from a file, in which a technologist may have typed a name.
    may_identify = models.BooleanField(default=False)
    confidence = models.FloatField(null=True, blank=True)
    channels = models.JSONField(default=list, blank=True)
    comment = models.TextField(blank=True, default="")
    pattern = models.CharField(
        max_length=10, blank=True, default="", help_text="The one a detected seizure is most like."
    )

    class Meta:
        indexes = [models.Index(fields=["annotation_set", "onset_s"])]

    def __str__(self) -> str:
        return f"Event at {self.onset_s:g} s"

    def to_engine(self) -> results.Event:
        return results.Event(
            self.onset_s,
            self.duration_s,
            self.label,
            self.confidence,
            tuple(self.channels),
            pattern=self.pattern,
        )


class Series(InStudy):
    """Evenly spaced output, such as a probability each second."""

    study_path = f"run__{Run.study_path}"
    created_with_parent = True
    audit_withheld = ("float32_le",)

    run = models.ForeignKey(Run, models.PROTECT, related_name="series")
    name = models.CharField(max_length=60)
    step_s = models.FloatField()
    float32_le = models.BinaryField()

    class Meta:
        verbose_name_plural = "series"
        constraints = [models.UniqueConstraint(fields=["run", "name"], name="one_series_per_name")]

    def __str__(self) -> str:
        return f"{self.name} of run {self.run_id}"

    @property
    def values(self) -> NDArray[np.float32]:
        return np.frombuffer(self.float32_le, "<f4")


class Explanation(InStudy):
    """A run's charts, and its figures for each channel, as the engine gave them."""

    FORMAT_VERSION = 1

    study_path = f"run__{Run.study_path}"
    created_with_parent = True
    audit_withheld = ("charts", "details")

    run = models.OneToOneField(Run, models.PROTECT, related_name="explanation")
    format_version = models.PositiveSmallIntegerField(default=FORMAT_VERSION)
    charts = models.JSONField()
    details = models.JSONField()

    def __str__(self) -> str:
        return f"Charts of run {self.run_id}"


class ChannelQuality(InStudy):
    """What a run found wrong with a channel that it read: a `Fault` for each second."""

    study_path = f"run__{Run.study_path}"
    created_with_parent = True
    audit_withheld = ("uint8_zlib",)

    run = models.ForeignKey(Run, models.PROTECT, related_name="quality")
    channel = models.TextField()
    uint8_zlib = models.BinaryField()

    class Meta:
        verbose_name_plural = "channel qualities"

    def __str__(self) -> str:
        return f"Quality of a channel in run {self.run_id}"

    def to_engine(self) -> faults.ChannelQuality:
        codes = np.frombuffer(zlib.decompress(self.uint8_zlib), np.uint8)
        return faults.ChannelQuality(self.channel, codes)


class Label(InStudy):
    """A kind of event that a study's scorers mark, besides those that every study has."""

    class Colour(models.TextChoices):
        RED = "red"
        GOLD = "gold"
        GREEN = "green"
        BLUE = "blue"
        PURPLE = "purple"
        PINK = "pink"

    NOTE = "note"
    # With each one's colour and tolerance. Results depend on these, so they cannot be changed.
    BUILT_IN = {
        "microsleep": ("microsleep", "brief"),
        "sleep": ("sleep", "sustained"),
        "unscorable": ("unscorable", "sustained"),
        NOTE: ("accent", "brief"),
    }

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="labels")
    name = models.CharField(max_length=40, help_text="Such as arousal. It cannot be changed later.")
    colour = models.CharField(max_length=10, choices=Colour, default=Colour.GREEN)
    tolerance = models.CharField(
        "compared as",
        max_length=20,
        choices=tolerance_choices,
        default="brief",
        help_text="Sets how near two scorers' events must be to count as the same.",
    )
    is_retired = models.BooleanField(
        "retired", default=False, help_text="No longer offered. Events that have it keep it."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "study",
                Lower("name"),
                name="label_name_unique",
                violation_error_message="The study already has this label.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.name.casefold() in self.BUILT_IN or stage_of(self.name):
            raise ValidationError({"name": "Every study already has this label or sleep stage."})
