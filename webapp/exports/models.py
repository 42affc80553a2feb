from django.db import models

from webapp.jobs.models import Job
from webapp.studies.models import InStudy, Study, Subject

EXPORT_FORMAT_VERSION = 1


class Export(InStudy):
    class Format(models.TextChoices):
        CSV = "csv", "Tables as CSV"
        XLSX = "xlsx", "Tables in Excel"
        EDF = "edf", "Recordings as EDF+"
        BIDS = "bids", "EEG as BIDS"
        FHIR = "fhir", "Pressures and signed reports as FHIR R4"

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="exports")
    job = models.OneToOneField(Job, models.PROTECT, related_name="export")
    format = models.CharField(max_length=8, choices=Format, default=Format.CSV)
    is_identified = models.BooleanField(
        "with identities",
        default=False,
        help_text="Names, codes, dates and all free text are then in it.",
    )
    subject = models.ForeignKey(
        Subject,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="only of subject",
    )
    sha256 = models.CharField("SHA-256", max_length=64, blank=True)
    size_bytes = models.PositiveBigIntegerField(default=0)
    notes = models.JSONField(default=list, blank=True, help_text="What was left out, and why.")

    def __str__(self) -> str:
        return f"Export {self.pk}"

    def clean(self) -> None:
        self.require_same_study("subject")

    @property
    def file_name(self) -> str:
        whose = f"{self.study}_identified" if self.is_identified else "deidentified"
        ending = {"xlsx": ".xlsx", "fhir": "_fhir.json"}.get(self.format, f"_{self.format}.zip")
        return f"{whose}_export{self.pk}{ending}"


class Pseudonym(models.Model):
    """Drawn at random, and the same in all of a study's exports. It is kept out of the trail."""

    subject = models.OneToOneField(Subject, models.PROTECT, related_name="pseudonym")
    code = models.CharField(max_length=12, unique=True)

    def __str__(self) -> str:
        return self.code
