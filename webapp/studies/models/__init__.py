from webapp.studies.models.structure import Group, Site
from webapp.studies.models.study import (
    NO_IDENTITIES_HERE,
    PLAUSIBLE_DATE,
    InStudy,
    Membership,
    Study,
    StudyRole,
    time_zone_names,
    unique_name,
    validate_code,
    validate_time_zone,
)
from webapp.studies.models.subjects import DataUse, Identity, Session, Standing, Subject

__all__ = [
    "NO_IDENTITIES_HERE",
    "PLAUSIBLE_DATE",
    "DataUse",
    "Group",
    "Identity",
    "InStudy",
    "Membership",
    "Session",
    "Site",
    "Standing",
    "Study",
    "StudyRole",
    "Subject",
    "time_zone_names",
    "unique_name",
    "validate_code",
    "validate_time_zone",
]
