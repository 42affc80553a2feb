from django.db import models
from django.db.models.functions import Lower

from webapp.accounts.models import User
from webapp.studies.models import InStudy, Study

MONTAGE_FORMAT_VERSION = 1


class Montage(InStudy):
    """Rows that the whole team can choose. They name channels, so they fit any like recording."""

    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="montages")
    name = models.CharField(max_length=60)
    format_version = models.PositiveSmallIntegerField(default=MONTAGE_FORMAT_VERSION)
    rows = models.JSONField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "study",
                Lower("name"),
                name="montage_name_unique",
                violation_error_message="The study already has a montage of this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name
