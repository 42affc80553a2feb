"""Changing a study's MWT protocol, and the presets to start from."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q

from signal_engine.clinical.mwt import SleepRule
from webapp.accounts.models import User
from webapp.analysis.model_registry import SLEEP_SCORER
from webapp.analysis.services import runs_newest_first
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.mwt.models import MwtDay, MwtProtocol
from webapp.mwt.selectors import counted_trials
from webapp.mwt.services import score_by_protocol
from webapp.studies.models import Session, Study

PRESETS: dict[str, dict[str, Any]] = {
    "aasm": {},
    # Pham's thesis, chapter 3. It gives no spacing, and woke subjects "after they fell asleep".
    "wake": {
        "name": "WAKE thesis 2 × 40 min",
        "trial_count": 2,
        "spacing_min": None,
        "is_tied_to_waking": False,
        "termination_rule": SleepRule.FIRST_EPOCH.value,
        "longest_microsleep_s": 30,
    },
}


@write_transaction()
def protocol_save(
    *, study: Study, user: User, reason: str, applies_to_begun: bool = False, **settings: Any
) -> MwtProtocol:
    """Sessions that have begun keep their version, so their figures do not change unasked."""
    sessions = Session.objects.filter(subject__study=study, protocol="mwt")
    has_begun = Q(mwt_trials__isnull=False) | Q(mwt_log__lights_out_at__isnull=False)
    begun = sessions.filter(has_begun).distinct().order_by("pk")
    with because(reason):
        if not applies_to_begun and (unpinned := list(begun.filter(mwt_day__protocol=None))):
            earlier = MwtProtocol.of_study(study).store()
            for session in unpinned:
                MwtDay.of_session(session).store(protocol=earlier)
        protocol = MwtProtocol(study=study).store(**settings)
        _require_honest_name(protocol)
        if applies_to_begun:
            for day in MwtDay.objects.filter(session__in=sessions).exclude(protocol=None):
                day.store(protocol=None)
            for session in begun:
                _bring_in_line(session, protocol, user)
    return protocol


def _require_honest_name(protocol: MwtProtocol) -> None:
    """Reports print the name, so a preset's must not stand for other settings."""
    for preset in (MwtProtocol(**settings) for settings in PRESETS.values()):
        differs = any(getattr(preset, k) != getattr(protocol, k) for k in MwtProtocol.SETTINGS)
        if preset.name == protocol.name and differs:
            raise ValidationError(
                {"name": "This now differs from that preset. Give it a new name."}
            )


def _bring_in_line(session: Session, protocol: MwtProtocol, user: User) -> None:
    for trial in counted_trials(session):
        try:
            trial.clean()
        except ValidationError as misfit:
            raise ValidationError(f"{trial} would not fit. {misfit.messages[0]}") from misfit
        last = runs_newest_first(trial.recording, SLEEP_SCORER).first()
        if last and last.parameters["longest_microsleep_s"] != protocol.longest_microsleep_s:
            score_by_protocol(trial.recording, user)
