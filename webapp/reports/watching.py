"""Notes which reports and outcomes a change may touch, so that lists need not look at them all."""

from functools import reduce
from typing import Any

from django.db.models import Q
from django.db.models.signals import post_delete, post_save, pre_save

from webapp.reports.models import Outcome, Report

# Every table that a `Fact` or an outcome comes from.
_WATCHED = {
    "studies": ("Study", "Subject", "Identity", "Session"),
    "casebook": ("Medication", "AdverseEvent", "Deviation"),
    "recordings": ("Recording", "Channel"),
    "analysis": ("Run", "AnnotationSet"),
    "mwt": ("MwtProtocol", "MwtDay", "Trial", "LoggedTrial", "LoggedMark"),
    "seizures": ("DiaryEntry",),
    "blood_pressure": (
        "PressureRules",
        "Calibration",
        "Plan",
        "CuffReading",
        "Symptom",
        "Decision",
    ),
}


def connect() -> None:
    for label in (f"{app}.{name}" for app, names in _WATCHED.items() for name in names):
        post_save.connect(_touch, sender=label)
        post_delete.connect(_touch, sender=label)
    pre_save.connect(_touch_earlier_subject, sender="recordings.Recording")


def _touch(instance: Any, **_: Any) -> None:
    study, steps = instance.owning_study, instance.study_path.split("__")
    sessions = Q(session__subject__study=study)
    if "subject" in steps or instance._meta.label == "studies.Subject":
        sessions = Q(session__subject=reduce(getattr, steps[:-1], instance))
    signed = Report.objects.filter(study=study, status=Report.Status.SIGNED, needs_check=False)
    signed.filter(sessions | Q(session=None)).update(needs_check=True)
    Outcome.objects.filter(sessions).delete()


def _touch_earlier_subject(instance: Any, **_: Any) -> None:
    moved = type(instance).objects.filter(pk=instance.pk).exclude(session=instance.session_id)
    if instance.pk and (earlier := moved.first()):
        _touch(earlier)
