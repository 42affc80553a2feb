"""Files a bridge's chunks under the sessions that the device was on when they were recorded."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.utils import timezone

from device_bridge.formats.wire.description import Description
from device_bridge.formats.wire.frames import Frame, Kind
from device_bridge.formats.wire.messages import Status
from device_bridge.formats.wire.samples import end_s_of
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.devices.closing import close_if_over, stream_close
from webapp.devices.models import Chunk, Device, Placement, Stream, moment_at

PERIODS_TOLD = 50
# A bridge has up to this much in memory that its spool does not know of yet.
_UNSPOOLED = timedelta(seconds=2)


@dataclass(frozen=True)
class Arrived:
    number: int
    recorded_at: datetime
    frames: list[Frame]


@dataclass(frozen=True)
class Received:
    stored: list[int]
    is_closed: bool
    placements: list[Placement]


@write_transaction()
def delivery_receive(
    device: Device,
    *,
    take: UUID | None = None,
    description: bytes = b"",
    chunks: Sequence[Arrived] = (),
    ended_after: int | None = None,
    bridge: dict[str, Any] | None = None,
) -> Received:
    """Chunks outside every assignment are left with the bridge. A repeat changes nothing."""
    now, stored, is_closed = timezone.now(), [], False
    newest = device.placements.select_related("session__subject").order_by("-began_at", "-pk")
    placements = list(newest[:PERIODS_TOLD])
    if take:
        streams = list(Stream.objects.filter(take=take, placement__device=device))
        with because(f"Sent by {device}."):
            stored = _store(take, description, chunks, streams, placements)
            is_closed = (
                ended_after is not None and sum(x.chunk_count for x in streams) >= ended_after
            )
            for stream in streams if is_closed else ():
                stream_close(stream)
    Device.objects.filter(pk=device.pk).update(last_contact_at=now, **_reported(chunks, bridge))
    if bridge is not None:
        waiting_from = moment_at(bridge["waiting_from"]) if bridge["waiting_from"] else now
        close_if_over(device, complete_until=min(waiting_from, now - _UNSPOOLED))
    return Received(stored, is_closed, placements)


def _store(
    take: UUID,
    description: bytes,
    chunks: Sequence[Arrived],
    streams: list[Stream],
    placements: Sequence[Placement],
) -> list[int]:
    known = _known_numbers(streams, [each.number for each in chunks])
    new: dict[Placement, list[Arrived]] = defaultdict(list)
    for chunk in chunks:
        placement = next((x for x in placements if x.covers(chunk.recorded_at)), None)
        if placement and chunk.number not in known:
            known.add(chunk.number)
            new[placement].append(chunk)
    for placement, own in new.items():
        found = (
            x for x in streams if x.placement_id == placement.pk and x.status == Stream.Status.OPEN
        )
        if (stream := next(found, None)) is None:
            stream = Stream(placement=placement, take=take, description_json=description).store()
            streams.append(stream)
        _append(stream, own)
    return sorted(known)


def _known_numbers(streams: Sequence[Stream], numbers: Sequence[int]) -> set[int]:
    if not (streams and numbers):
        return set()
    kept = Chunk.objects.filter(stream__in=streams, number__in=numbers)
    saved = [range(*pair) for stream in streams for pair in stream.chunk_numbers]
    return {
        *kept.values_list("number", flat=True),
        *(x for x in numbers if any(x in y for y in saved)),
    }


def _append(stream: Stream, arrived: Sequence[Arrived]) -> None:
    rows = [
        Chunk(
            stream=stream,
            number=each.number,
            recorded_at=each.recorded_at,
            until_s=_until_s(each.frames, stream.description),
            frames=b"".join(map(bytes, each.frames)),
        )
        for each in arrived
    ]
    Chunk.objects.bulk_create(rows)
    stream.chunk_count += len(rows)
    changes: dict[str, Any] = {"chunk_count": stream.chunk_count, "received_at": timezone.now()}
    if (latest := max(rows, key=lambda each: each.until_s)).until_s >= stream.until_s:
        zero_at = latest.recorded_at - timedelta(seconds=latest.until_s)
        changes |= {"until_s": latest.until_s, "zero_at": zero_at}
    Stream.objects.filter(pk=stream.pk).update(**changes)


def _until_s(frames: Sequence[Frame], description: Description) -> float:
    return max((end_s_of(x, description) for x in frames if x.is_numbered), default=0)


def _reported(chunks: Sequence[Arrived], bridge: dict[str, Any] | None) -> dict[str, Any]:
    reported: dict[str, Any] = {}
    statuses = (
        Status.read(x) for each in chunks[-1:] for x in each.frames if x.kind == Kind.STATUS
    )
    for status in filter(None, statuses):
        reported |= {} if status.battery is None else {"battery": status.battery}
    if bridge is not None:
        reported |= {
            name: bridge[name] for name in ("problem", "waiting_s", "held_s", "held_files")
        }
        reported["held_from"] = moment_at(bridge["held_from"]) if bridge["held_from"] else None
    return reported
