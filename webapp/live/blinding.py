"""A live alert is the machine's opinion of a recording, and is hidden wherever its runs are."""

from collections.abc import Callable, Mapping

from django.db.models import Q

from webapp.accounts.models import User
from webapp.devices.models import Stream
from webapp.live.models import LiveAlert
from webapp.review.blinding import hidden_from_machine
from webapp.studies.models import InStudy


def _hidden_alerts(user: User) -> Q:
    return Q(stream__in=Stream.objects.filter(recording__in=hidden_from_machine(user)))


HIDDEN_ROWS: Mapping[type[InStudy], Callable[[User], Q]] = {LiveAlert: _hidden_alerts}
