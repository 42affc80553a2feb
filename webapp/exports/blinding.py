"""An export holds every result, so it is not for someone who is blinded to any of the study's."""

from collections.abc import Callable, Mapping

from django.db.models import Q

from webapp.accounts.models import User
from webapp.exports.models import Export
from webapp.recordings.models import Recording
from webapp.review.blinding import blinded_recordings
from webapp.studies.models import InStudy

HIDDEN_ROWS: Mapping[type[InStudy], Callable[[User], Q]] = {
    Export: lambda user: Q(study__in=blinded_recordings(user).values(Recording.study_path))
}
