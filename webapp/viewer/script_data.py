"""What the viewer's script starts from; types.js describes it. Only the signals come later."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import ceil
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.module_loading import import_string
from numpy.typing import NDArray

from device_bridge.formats.stages import stage_of
from device_bridge.store import SignalStore
from device_bridge.store.faults import fault_shares
from signal_engine.clinical.stages import STAGES
from signal_engine.core.recording import Role
from signal_engine.core.units import microvolts_in
from signal_engine.display.spectra import LOWEST_RATE_HZ
from signal_engine.quality.sensors import G_BY_UNIT
from webapp.accounts.models import User
from webapp.analysis.annotations import readable_events
from webapp.analysis.labels import labels_offered, study_labels
from webapp.analysis.models import AnnotationSet, Origin, Run
from webapp.common.queries import plain_rows
from webapp.recordings.models import Channel, Recording
from webapp.studies.access import Access, Permission
from webapp.studies.models import Study
from webapp.viewer import montages

_JUDGED_ROLES = (Role.EEG, Role.MIXED)
_UNKNOWN_BYTE = 255
_MOVEMENT_G, _RESPONSE_US = 0.5, 0.3
_SERIES_TITLES = {
    "blinks_per_min": "Blinks/min",
    "level_us": "Level (µS)",
    "impedance_kohm": "Contact (kΩ)",
}


@dataclass(frozen=True)
class Lane:
    """An annotation set under the traces, by the name it has there."""

    title: str
    annotation_set: AnnotationSet


def viewer_setup(
    recording: Recording,
    store: SignalStore,
    access: Access,
    *,
    lanes: Sequence[Lane],
    second: Recording | None,
) -> dict[str, Any]:
    protocol = recording.session.protocol_entry
    channels = list(recording.channels.all())
    run = next((lane.annotation_set.run for lane in lanes if lane.annotation_set.run), None)
    return {
        "durationS": recording.duration_s,
        "clockStartS": clock_start_s(recording),
        "sources": [
            source_of(each, recording, access.membership.user)
            for each in (recording, second)
            if each
        ],
        "montages": [
            {**asdict(offer), "may_delete": _may_delete(offer, access)}
            for offer in montages.offers(channels, access.study.montages.order_by("name"))
        ],
        "montagesUrl": reverse("api:montage-list"),
        "viewerUrl": reverse("viewer:page", args=[recording.pk]),
        "setsShown": [address_key(lane.annotation_set) for lane in lanes],
        "study": access.study.pk,
        "landmarks": [
            {"timeS": time_s, "label": label}
            for time_s, label in import_string(protocol.recording_marks)(recording)
        ],
        "faults": _faults(store, channels),
        "labels": _labels(access.study, protocol.analysis),
        "lanes": [_lane(lane, access) for lane in lanes],
        "series": run and _series(run),
    }


def clock_start_s(recording: Recording) -> float | None:
    """Seconds after midnight, by the device's clock."""
    if (start := recording.start_time) is None:
        return None
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6


def address_key(annotation_set: AnnotationSet) -> tuple[str, int]:
    """How the viewer's address names a set."""
    run_id = annotation_set.run_id
    return ("run", run_id) if run_id else ("annotations", annotation_set.pk)


def _labels(study: Study, kind: str) -> list[dict[str, Any]]:
    labels, offered = study_labels(study), labels_offered(study, kind)
    return [
        {"name": name, "colour": labels[name].colour, "isOffered": name in offered}
        for name in dict.fromkeys([*offered, *labels])
    ]


def source_of(shown: Recording, main: Recording, user: User) -> dict[str, Any]:
    stretches = defaultdict(list)
    for each in shown.recovered.stretches_for(user) if shown.recovered else ():
        stretches[each.channel].append(
            (each.onset_s, each.duration_s, each.delivery, each.factor, each.pattern)
        )
    by_clock_s = (shown.start - main.start).total_seconds() if shown.start and main.start else 0
    is_pair = (
        shown != main
        and shown.source_sha256 == main.source_sha256
        and bool(shown.derived_from_id or main.derived_from_id)
    )
    return {
        "title": f"Recording {shown.pk}",
        # Clocks by which the two never overlap say nothing of how they line up.
        "offsetS": by_clock_s if -shown.duration_s < by_clock_s < main.duration_s else 0,
        "durationS": shown.duration_s,
        "gaps": shown.gaps,
        "pageUrl": reverse("api:signal-page", args=[shown.pk]),
        "measurementUrl": reverse("api:signal-measurement", args=[shown.pk]),
        "channels": [
            {
                "name": each.name,
                "role": each.role,
                "unit": montages.unit_shown(each),
                "rateHz": each.rate_hz,
                "typicalSwing": (each.typical_swing or 0) * (microvolts_in(each.unit) or 1),
                "leastSwing": _least_swing(each),
                "isTwin": is_pair and each.role not in _JUDGED_ROLES,
                "hasSpectrum": each.rate_hz >= LOWEST_RATE_HZ,
                "stretches": stretches[each.position],
            }
            for each in shown.channels.all()
        ],
    }


def _least_swing(channel: Channel) -> float:
    """These rest most of the time, and scaled to their noise every event would fill the screen."""
    if channel.role in (Role.ACCELERATION, Role.OTHER):
        return _MOVEMENT_G / G_BY_UNIT.get(channel.unit.lower(), np.inf)
    return _RESPONSE_US * (channel.role == Role.EDA and channel.unit in ("uS", "µS"))


def _may_delete(offer: montages.Offer, access: Access) -> bool:
    is_own = offer.saved_by == access.membership.user_id
    may = access.allows(Permission.SAVE_MONTAGES if is_own else Permission.MANAGE)
    return offer.saved_by is not None and may


def _faults(store: SignalStore, channels: Sequence[Channel]) -> dict[str, str]:
    """Of the EEG: blinks and muscle bursts are what the other channels are there for."""
    judged = [each.position for each in channels if each.role in _JUDGED_ROLES]
    flat, large = fault_shares(store)[judged or slice(None)].mean(axis=0)
    return {"flat": _as_bytes(flat), "large": _as_bytes(large)}


def _lane(lane: Lane, access: Access) -> dict[str, Any]:
    events, _ = readable_events(lane.annotation_set, access)
    rows = plain_rows(
        events, "onset_s", "duration_s", "label", "confidence", "comment", json_field="channels"
    )
    is_imported = lane.annotation_set.origin is Origin.IMPORTED
    return {
        "title": lane.title,
        "origin": lane.annotation_set.origin,
        "events": [_with_plain_stage(row) for row in rows] if is_imported else rows,
    }


def _with_plain_stage(row: tuple[Any, ...]) -> tuple[Any, ...]:
    onset_s, duration_s, label, *rest = row
    is_stage = duration_s and (stage := stage_of(label)) in STAGES
    return (onset_s, duration_s, stage if is_stage else label, *rest)


def _series(run: Run) -> dict[str, Any] | None:
    if (series := run.series.order_by("pk").first()) is None:
        return None
    highest = max(1, ceil(np.nan_to_num(series.values).max(initial=0) - 1e-6))
    return {
        "name": _SERIES_TITLES.get(series.name, series.name),
        "highest": highest,
        "stepS": series.step_s,
        "threshold": run.parameters.get("threshold"),
        "shares": _as_bytes(series.values / highest),
    }


def _as_bytes(shares: NDArray[np.float32]) -> str:
    """0 to 1 in a byte each, which is finer than a lane has pixels: days of it load at once."""
    steps = np.where(np.isnan(shares), _UNKNOWN_BYTE, np.ceil(np.clip(shares, 0, 1) * 254))
    return b64encode(steps.astype(np.uint8).tobytes()).decode()
