"""The blood-pressure protocols, by their keys in `studies.protocols`."""

from typing import Any

from django.core.exceptions import ValidationError

from webapp.studies.models import Session

ESTIMATOR, PULSE_CHECK = "bp", "pulse"
READINGS, DIALYSIS, AMBULATORY, VALIDATION = "pressure", "dialysis", "ambulatory", "validation"
PLACEMENT = "placement"

DEFAULT_PLANS: dict[str, dict[str, Any]] = {
    READINGS: {"count": 3, "interval_min": 2},
    DIALYSIS: {"duration_min": 240, "interval_min": 15},
    AMBULATORY: {"duration_min": 1440, "interval_min": 20, "asleep_interval_min": 30},
    VALIDATION: {"count": 3, "interval_min": 3},
}
WITH_READINGS = tuple(DEFAULT_PLANS)


def require_readings(session: Session) -> None:
    if session.protocol not in WITH_READINGS:
        raise ValidationError({"session": "Choose a session under a blood-pressure protocol."})
