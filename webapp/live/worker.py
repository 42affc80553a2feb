"""Follows open streams, apart from jobs so that none can hold it up.

Several may run. Each stream is leased to one, and another takes over if that one dies.
"""

import logging
import threading
import time
import uuid
from datetime import timedelta
from typing import TYPE_CHECKING

from django.db import Error, close_old_connections
from django.db.models import Q
from django.utils import timezone

from webapp.audit.trail import write_transaction
from webapp.devices.closing import close_if_over
from webapp.devices.models import Device, Stream
from webapp.live.models import Following

if TYPE_CHECKING:
    from webapp.live.follower import Follower

LEASE = timedelta(seconds=8)

_BUSY_PAUSE_S, _IDLE_PAUSE_S, _TICK_S = 0.05, 0.5, 1
_CHANGING = ("chunk_count", "until_s", "zero_at", "received_at")
_FAILED = "Live analysis failed and starts afresh. The signal is stored all the same."

logger = logging.getLogger(__name__)


class LiveWorker:
    def __init__(self) -> None:
        self._key, self._ticked_at = uuid.uuid4(), -_TICK_S * 1.0
        self._followers: dict[int, Follower] = {}

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                is_busy = self.turn()
            except Error:
                logger.exception("The live worker could not reach the database.")
                # What they had found may not be stored, so they start again from what is.
                self._followers, is_busy = {}, False
                close_old_connections()
            if not is_busy:
                stop.wait(_BUSY_PAUSE_S if self._followers else _IDLE_PAUSE_S)
        Following.objects.filter(worker=self._key).update(followed_at=timezone.now() - LEASE)

    def turn(self, *, ticks: bool = False) -> bool:
        """Whether there was anything to do."""
        if ticks := ticks or time.monotonic() - self._ticked_at >= _TICK_S:
            self._ticked_at = time.monotonic()
            self._tidy()
            self._take_on()
        self._refresh()
        due = [each for each in self._followers.values() if ticks or each.has_news]
        self._publish([each for each in due if self._attend(each, ticks)])
        return any(each.has_news for each in self._followers.values())

    def _attend(self, follower: "Follower", ticks: bool) -> bool:
        try:
            if ticks:
                follower.tick()
            return (follower.has_news and follower.step()) or ticks
        except Error:
            raise
        except Exception:  # one device's odd signal must not stop the others' alerts
            self._give_up(follower.stream)
            return False

    def _refresh(self) -> None:
        own = Stream.objects.filter(status=Stream.Status.OPEN, following__worker=self._key)
        rows = {
            each[0]: each[1:] for each in own.values_list("pk", "placement__ended_at", *_CHANGING)
        }
        self._followers = {pk: each for pk, each in self._followers.items() if pk in rows}
        for pk, follower in self._followers.items():
            follower.stream.placement.ended_at, *values = rows[pk]
            vars(follower.stream).update(zip(_CHANGING, values, strict=True))

    def _take_on(self) -> None:
        lapsed = Q(following__followed_at__lte=timezone.now() - LEASE) | Q(
            following__worker=self._key
        )
        free = Stream.objects.filter(Q(following=None) | lapsed, status=Stream.Status.OPEN)
        if not (free := free.exclude(pk__in=list(self._followers))).exists():
            return
        from webapp.live.follower import Follower  # an idle worker needs no engine

        with write_transaction():
            taken = [
                (
                    each,
                    Following.objects.update_or_create(
                        stream=each, defaults={"worker": self._key, "followed_at": timezone.now()}
                    )[0],
                )
                for each in free.select_related(
                    "placement__device", "placement__session__subject__study"
                )
            ]
        for stream, left in taken:
            try:
                self._followers[stream.pk] = Follower(stream, left.until_s, left.findings)
            except Exception:
                self._give_up(stream)

    def _give_up(self, stream: Stream) -> None:
        """It is tried again when the lease has run out."""
        logger.exception("Following stream %s failed.", stream.pk)
        own = Following.objects.filter(stream=stream, worker=self._key)
        own.update(until_s=stream.until_s, findings={"lacks": _FAILED}, worker=uuid.uuid4())
        self._followers.pop(stream.pk, None)

    def _publish(self, followers: "list[Follower]") -> None:
        if not followers:
            return
        with write_transaction():
            for each in followers:
                own = Following.objects.filter(stream=each.stream, worker=self._key)
                findings = each.findings
                own.update(followed_at=timezone.now(), until_s=each.until_s, findings=findings)
                device, contact = each.stream.placement.device, findings["contact"]
                if _states(contact) != _states(device.contact) or not each.until_s % 30:
                    device.contact = contact
                    Device.objects.filter(pk=device.pk).update(contact=contact)

    def _tidy(self) -> None:
        if (over := Following.objects.exclude(stream__status=Stream.Status.OPEN)).exists():
            over.delete()
        ending = Stream.objects.filter(status=Stream.Status.OPEN).exclude(placement__ended_at=None)
        for device in Device.objects.filter(pk__in=ending.values("placement__device")):
            close_if_over(device)


def _states(contact: list[dict[str, object]]) -> list[object]:
    return [each["state"] for each in contact]
