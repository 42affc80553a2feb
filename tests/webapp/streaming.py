"""A device on a session, sending as its bridge would."""

import uuid
from base64 import b64encode
from datetime import timedelta
from itertools import groupby
from math import ceil

from django.test import Client
from django.utils import timezone

from tests.streams import frames_of
from tests.webapp.calls import post
from webapp.devices.models import Device, Stream
from webapp.devices.pairing import code_issue, device_pair
from webapp.devices.placing import device_assign

DELIVERIES = "/api/v1/bridge/deliveries/"


def paired(lab, name="WAKE-1", session=None, since_s=3600):
    device, token = device_pair(code=code_issue(Device(study=lab.study).store(name=name)))
    if since_s:
        began_at = timezone.now() - timedelta(seconds=since_s)
        device_assign(
            device, session=session or lab.session, user=lab.users["admin"], began_at=began_at
        )
    return device, token


class Sender:
    """Chunk n holds the simulation's nth second. The last one was recorded just now."""

    def __init__(self, token, simulation):
        self.client = Client(headers={"Authorization": f"Bearer {token}"})
        transmission, self.frames = simulation.transmission, frames_of(simulation)
        numbered = (each for each in self.frames if each.is_numbered)
        seconds = groupby(numbered, lambda x: max(1, ceil(transmission.due_s(x) - 1e-6)))
        self.chunks = [b"".join(map(bytes, own)) for _, own in seconds]
        self.zero_at = timezone.now() - timedelta(seconds=len(self.chunks))
        self.take = {
            "take": str(uuid.uuid4()),
            "description": b64encode(self.frames[0].body).decode(),
        }

    def send(self, numbers=None, **fields):
        chunks = [
            {
                "number": x,
                "recorded_at": self.zero_at.timestamp() + x + 1,
                "frames": b64encode(self.chunks[x]).decode(),
            }
            for x in (range(len(self.chunks)) if numbers is None else numbers)
        ]
        return post(self.client, DELIVERIES, **self.take | {"chunks": chunks} | fields)

    def end(self):
        return self.send([], ended_after=len(self.chunks))

    @property
    def stream(self):
        return Stream.objects.filter(take=self.take["take"]).order_by("pk").last()
