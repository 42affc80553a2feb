"""The simulated live study: three devices that stream for as long as the demo runs."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date

from django.conf import settings

from device_bridge.relay.notices import Notices
from device_bridge.relay.running import Bridge
from device_bridge.relay.server import Server
from device_bridge.relay.spool import Spool
from device_bridge.simulators.devices import SIMULATORS
from device_bridge.simulators.devices.simulation import Scenario
from device_bridge.sources.replay import ReplaySource
from signal_engine.core.errors import InputError
from webapp.common.api_client import ApiClient

STUDY = {
    "code": "DEMO-LIVE",
    "title": "Simulated live study",
    "description": "Three simulated devices stream to this study. Open Live to watch them.",
    "is_simulated": True,
}
_PROTOCOL_BY_KIND = {"wake": "mwt", "pros": "seizures", "ebp": "pressure"}
_SCENARIO = Scenario(duration_s=20 * 60)
# Each makes a recording. After these four hours, a forgotten demo fills no disk.
_TAKES = 12


def set_up(api: ApiClient, study: int, today: date) -> None:
    for number, (kind, protocol) in enumerate(_PROTOCOL_BY_KIND.items()):
        subject = api.ensure("subjects/", {"study": study}, "code", {"code": f"SIM-{401 + number}"})
        fields = {"protocol": protocol, "date": today.isoformat()}
        session = api.ensure("sessions/", {"subject": subject["id"]}, "date", fields)["id"]
        named = {"name": f"{kind.upper()}-SIM", "kind": kind}
        device = api.ensure("devices/", {"study": study}, "name", named)["id"]
        api.send("POST", "device-assignments/", device=device, session=session)
        # Afresh at each start, since the demo's port can change.
        code = api.send("POST", f"devices/{device}/code/")["code"]
        pairing, server_s = Server(api.address).pair(code, None)
        _spool(kind).keep_pairing(pairing, server_s - time.time())


@contextmanager
def streaming() -> Iterator[None]:
    stop = threading.Event()
    threads = [
        threading.Thread(target=_play, args=[x, stop], daemon=True) for x in _PROTOCOL_BY_KIND
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(3)


def _spool(kind: str) -> Spool:
    return Spool(settings.HOME.root / "bridges" / kind)


def _play(kind: str, stop: threading.Event) -> None:
    bridge = Bridge(_spool(kind), Notices(lambda _: None), stop)
    for seed in range(_TAKES):
        if stop.is_set():
            return
        simulation = SIMULATORS[kind](replace(_SCENARIO, seed=seed))
        with suppress(InputError):  # someone has tried revoking it
            bridge.record(ReplaySource(simulation.transmission))
