"""What a sensor study does with its recordings."""

from signal_engine.core.recording import Role
from webapp.accounts.models import User
from webapp.analysis.model_registry import EYE_DETECTOR, MOTION_REMOVER
from webapp.analysis.services import run_unless_done, runs_cancel
from webapp.recordings.models import Recording

# Each starts by itself on a recording that has this role.
ROLE_BY_KIND = {EYE_DETECTOR: Role.EOG, MOTION_REMOVER: Role.ACCELERATION, "eda": Role.EDA}


def recording_adopt(recording: Recording, user: User, *, was_confirmed: bool) -> None:
    for kind, role in ROLE_BY_KIND.items():
        if role in recording.channel_roles():
            run_unless_done(recording, kind, user)


def recording_release(recording: Recording) -> None:
    for kind in ROLE_BY_KIND:
        runs_cancel(recording, kind)
