"""A trial shows what the machine saw, and a training's outcome tells of its scorings."""

from collections.abc import Callable, Mapping

from django.db.models import Q

from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet, Run
from webapp.pros.models import PatternTraining, PatternTrainingSet, ProfileTrial
from webapp.review import blinding
from webapp.studies.models import InStudy


def _hidden_trainings(user: User) -> Q:
    hidden_sets = AnnotationSet.objects.filter(blinding.HIDDEN_ROWS[AnnotationSet](user))
    used = PatternTrainingSet.objects.filter(annotation_set__in=hidden_sets)
    return Q(pk__in=used.values("training"))


HIDDEN_ROWS: Mapping[type[InStudy], Callable[[User], Q]] = {
    ProfileTrial: blinding.HIDDEN_ROWS[Run],
    PatternTraining: _hidden_trainings,
}
