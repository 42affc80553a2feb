"""A training's figures tell of its scorings, so it is hidden whenever one of those is."""

from collections.abc import Callable, Mapping

from django.db.models import Q

from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet
from webapp.learning.models import Training, TrainingSet
from webapp.review import blinding
from webapp.studies.models import InStudy


def _hidden_trainings(user: User) -> Q:
    hidden_sets = AnnotationSet.objects.filter(blinding.HIDDEN_ROWS[AnnotationSet](user))
    return Q(pk__in=TrainingSet.objects.filter(annotation_set__in=hidden_sets).values("training"))


HIDDEN_ROWS: Mapping[type[InStudy], Callable[[User], Q]] = {Training: _hidden_trainings}
