"""Where a study's subjects are seen, and which arm they are in."""

from django.db import models

from webapp.studies.models.study import InStudy, Study, unique_name


class Site(InStudy):
    class Paper(models.TextChoices):
        A4 = "a4", "A4"
        LETTER = "us-letter", "Letter"

    study_path = "study"
    audit_withheld = ("logo_png",)

    study = models.ForeignKey(Study, models.PROTECT, related_name="sites")
    name = models.CharField(max_length=100, help_text="It heads the reports of its subjects.")
    address = models.TextField(blank=True, max_length=300, help_text="Printed under the name.")
    logo_png = models.TextField("logo", blank=True, help_text="In Base64.")
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.A4)

    class Meta:
        ordering = ["pk"]
        constraints = [unique_name("site")]

    def __str__(self) -> str:
        return self.name


class Group(InStudy):
    study_path = "study"

    study = models.ForeignKey(Study, models.PROTECT, related_name="groups")
    name = models.CharField(max_length=60, help_text="Such as Treatment or Healthy controls.")
    target = models.PositiveSmallIntegerField("subjects planned", null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [unique_name("group")]

    def __str__(self) -> str:
        return self.name
