"""Annotation sets: making them, and what may be said of them."""

import re
from collections.abc import Iterable
from itertools import chain, repeat
from typing import Any

from django.db.models import F, Max, Min, QuerySet

from device_bridge.formats.stages import stage_of
from signal_engine.clinical.stages import EPOCH_S
from signal_engine.core import results
from signal_engine.core.recording import Annotation
from webapp.accounts.models import User
from webapp.analysis.models import AnnotationSet, Event
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.common.formatting import duration
from webapp.recordings.models import Recording
from webapp.studies.access import Access, Permission, unhidden

_LABEL_LENGTH = 1000
_ROUNDING_S = 1

# Labels that cannot name anyone: trigger codes, lights, and the usual names of events.
_HARMLESS_LABEL = re.compile(
    r"\d{1,3}|lights?[ _-]?(on|off|out)|eyes?[ _-]?(open|closed)|(micro)?sleep|unscor(ed|able)"
    r"|arousal|artefact|artifact|seizure|seiz|sz(_[a-z]{1,4})*|bckg|blink|(spo2 )?desaturation"
    r"|motion|((obstructive|central|mixed) )?(apno?ea|hypopno?ea)",
    re.IGNORECASE | re.ASCII,
)
_CHANNEL_NAME = re.compile(r"[A-Z\d-]{1,10}|[A-Za-z]{1,3}\d{0,2}(-[A-Za-z]{1,3}\d{0,2})?")


@write_transaction()
def annotation_set_create(
    events: Iterable[results.Event | Annotation], comments: Iterable[str] = (), **fields: Any
) -> AnnotationSet:
    """`comments`, if there are any, go with the events in turn."""
    annotation_set = AnnotationSet().store(**fields)
    labels = {channel.label for channel in annotation_set.recording.channels.all()}
    rows = (
        Event(
            annotation_set=annotation_set,
            onset_s=event.onset_s,
            duration_s=event.duration_s,
            label=event.label[:_LABEL_LENGTH],
            may_identify=bool(annotation_set.source_sha256) and _may_identify(event, labels),
            confidence=event.confidence,
            channels=list(event.channels),
            comment=comment,
            pattern=getattr(event, "pattern", ""),
        )
        for event, comment in zip(events, chain(comments, repeat("")), strict=False)
    )
    Event.objects.bulk_create(rows, batch_size=2000)
    return annotation_set


def _may_identify(event: results.Event | Annotation, channel_labels: set[str]) -> bool:
    others = set(event.channels) - channel_labels
    return not (is_harmless(event.label) and all(map(_CHANNEL_NAME.fullmatch, others)))


def is_harmless(label: str) -> bool:
    return bool(stage_of(label) or _HARMLESS_LABEL.fullmatch(label))


def annotation_set_withdraw(annotation_set: AnnotationSet, *, reason: str) -> AnnotationSet:
    with because(reason):
        return annotation_set.store(withdrawn_reason=reason)


def with_extent(sets: QuerySet[AnnotationSet]) -> QuerySet[AnnotationSet]:
    """Adds `first_s` and `last_s`, which spares `mismatches` a query for each set."""
    return sets.annotate(
        first_s=Min("events__onset_s"), last_s=Max(F("events__onset_s") + F("events__duration_s"))
    )


def imported_sets(recording: Recording) -> QuerySet[AnnotationSet]:
    """Those that are not withdrawn, newest first."""
    sets = recording.annotation_sets.filter(withdrawn_reason="").exclude(source_sha256="")
    return sets.order_by("-pk")


def usable_sets(recording: Recording, user: User) -> list[AnnotationSet]:
    """Those of any origin that `user` may see and that still apply: final ones, then the newest."""
    sets = recording.annotation_sets.filter(withdrawn_reason="").select_related("run", "author")
    in_order = unhidden(user, sets).order_by("-is_final", "-pk")
    return [each for each in in_order if each.fits_time_axis]


def readable_events(annotation_set: AnnotationSet, access: Access) -> tuple[QuerySet[Event], int]:
    """The events that this user may read, and how many are withheld from them."""
    events = annotation_set.events.order_by("onset_s", "pk")
    is_open = annotation_set.text_is_cleared or not annotation_set.source_sha256
    if is_open or access.allows(Permission.VIEW_IDENTITIES):
        return events, 0
    return events.filter(may_identify=False), events.filter(may_identify=True).count()


def mismatches(annotation_set: AnnotationSet) -> list[str]:
    """Where the set and its recording disagree in length. Nothing is ever trimmed to fit."""
    spanned: Any = annotation_set
    if not hasattr(spanned, "last_s"):
        spanned = with_extent(AnnotationSet.objects.filter(pk=annotation_set.pk)).get()
    length_s, scored_s = annotation_set.recording.duration_s, annotation_set.scored_duration_s
    lasts = f"the recording lasts {duration(length_s)}"
    texts = []
    # Scorers leave out a last, partial epoch, so that much of a shortfall is no disagreement.
    if scored_s is not None and abs(scored_s - length_s) >= EPOCH_S:
        texts.append(f"The scoring covers {duration(scored_s)}, but {lasts}. Is it the right one?")
    elif (spanned.last_s or 0) > length_s + _ROUNDING_S:
        texts.append(f"The events run on to {duration(spanned.last_s)}, but {lasts}.")
    if (spanned.first_s or 0) < -_ROUNDING_S:
        texts.append(f"The events begin {duration(-spanned.first_s)} before the recording does.")
    return texts
