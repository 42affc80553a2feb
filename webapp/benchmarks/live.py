"""Many WAKE devices at once, through real bridges, the real server and its live worker."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.utils import timezone

from device_bridge.relay.notices import Notices
from device_bridge.relay.running import Bridge
from device_bridge.relay.server import Server
from device_bridge.relay.spool import Spool
from device_bridge.simulators.devices.simulation import Scenario
from device_bridge.simulators.devices.wake import simulate_wake
from device_bridge.sources.replay import ReplaySource
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Span
from webapp.benchmarks.site import running_site
from webapp.common.api_client import ApiClient
from webapp.config.home import use_own_home

PAGE_PAUSE_S = 0.5
SETTLING_SHARE = 0.1  # of the history: time to catch up on it, in which nothing is measured

_EPOCH_S, _MICROSLEEP_S, _MICROSLEEP_EVERY_S = 30, 10, 30
_SAVED_WITHIN_S = 300


@dataclass
class Outcome:
    """A delay runs from when a window's last sample is due until a page's request has its alert."""

    stream_count: int
    scripted: dict[str, int]
    delays_s: dict[str, list[float]] = field(default_factory=dict)
    whole_count: int = 0


@dataclass(frozen=True)
class _Bed:
    session: int
    source: ReplaySource
    spool: Spool


def run_streams(
    count: int, history_s: int, live_s: int, set_up_site: Callable[[], None]
) -> Outcome:
    """Each bridge first sends `history_s` at once, so the scorer's memory is as full as in use."""
    with TemporaryDirectory(prefix="auricle-benchmark-") as folder:
        use_own_home(Path(folder) / "home")
        set_up_site()
        scripts = [_script(number, history_s, live_s) for number in range(count)]
        episodes = [each for script in scripts for each in script.asleep or ()]
        cue_count = sum(each.duration_s > _MICROSLEEP_S for each in episodes)
        outcome = Outcome(count, {"microsleep": len(episodes), "termination": cue_count})
        with running_site("serve") as address:
            api = ApiClient(address, _token())
            study = api.send("POST", "studies/", code="B", title="Benchmark")["id"]
            beds = [_bed(api, study, each, history_s, Path(folder)) for each in scripts]
            _stream(api, beds, history_s, outcome)
            outcome.whole_count = _whole_count(api, count, history_s + live_s)
    return outcome


def _token() -> str:
    from webapp.accounts.services import token_issue, user_create

    return token_issue(user=user_create(username="benchmark", is_site_admin=True), name="B")[1]


def _script(number: int, history_s: int, live_s: int) -> Scenario:
    """Microsleeps and then, if there is time, the sleep that ends every trial at once."""
    from_s, end_s = round(history_s * (1 + SETTLING_SHARE)), history_s + live_s
    sleep_s = history_s + ((live_s - 5) // _EPOCH_S - 3) * _EPOCH_S
    has_sleep = sleep_s >= from_s
    last_s = (sleep_s - 10 if has_sleep else end_s) - _MICROSLEEP_S
    asleep = [
        Span(x, _MICROSLEEP_S) for x in range(from_s + number % 10, last_s, _MICROSLEEP_EVERY_S)
    ]
    return Scenario(
        end_s, seed=number, asleep=asleep + [Span(sleep_s, end_s - sleep_s)] * has_sleep
    )


def _bed(api: ApiClient, study: int, script: Scenario, history_s: int, folder: Path) -> _Bed:
    name, now = f"B{script.seed}", timezone.now()
    subject = api.send("POST", "subjects/", study=study, code=name)["id"]
    session = api.send("POST", "sessions/", subject=subject, date=now.date().isoformat())["id"]
    device = api.send("POST", "devices/", study=study, name=name)["id"]
    began_at = (now - timedelta(seconds=history_s + 60)).isoformat()
    api.send("POST", "device-assignments/", device=device, session=session, began_at=began_at)
    pairing, _ = Server(api.address).pair(api.send("POST", f"devices/{device}/code/")["code"], None)
    (spool := Spool(folder / name)).keep_pairing(pairing, 0)
    return _Bed(session, ReplaySource(simulate_wake(script).transmission, ahead_s=history_s), spool)


def _stream(api: ApiClient, beds: list[_Bed], history_s: int, outcome: Outcome) -> None:
    stop, silent = threading.Event(), lambda _: None
    bridges = [Bridge(each.spool, Notices(silent), stop) for each in beds]
    threads = [
        threading.Thread(target=bridge.record, args=[bed.source], daemon=True)
        for bridge, bed in zip(bridges, beds, strict=True)
    ]
    lights_out = timezone.now().isoformat()
    for bed in beds:
        api.send("POST", "mwt/log/", session=bed.session, number=1, lights_out_at=lights_out)
    for thread in threads:
        thread.start()
    threading.Thread(target=_watch_one, args=[api, beds[0].session, stop], daemon=True).start()
    by_url, seen = {f"/sessions/{x.session}/live/": x.source for x in beds}, set()
    while any(each.is_alive() for each in threads):
        asked_at = time.monotonic()
        for alert in (
            each for each in api.send("GET", "live/")["alerts"] if each["key"] not in seen
        ):
            seen.add(alert["key"])
            if alert["window_end_s"] >= history_s * (1 + SETTLING_SHARE):
                due_at = by_url[alert["url"]].began_s + alert["window_end_s"] - history_s
                outcome.delays_s.setdefault(alert["kind"], []).append(time.monotonic() - due_at)
        time.sleep(max(0, asked_at + PAGE_PAUSE_S - time.monotonic()))
    stop.set()


def _watch_one(api: ApiClient, session: int, stop: threading.Event) -> None:
    """As a live page that is open beside the overview does."""
    while not stop.wait(PAGE_PAUSE_S):
        for device in api.send("GET", f"live/sessions/{session}/")["devices"]:
            if device["stream"]:
                api.send("GET", f"live/traces/{device['stream']}/")


def _whole_count(api: ApiClient, count: int, duration_s: int) -> int:
    deadline = time.monotonic() + _SAVED_WITHIN_S
    while len(recordings := api.rows("recordings/?page_size=1000")) < count:
        if time.monotonic() > deadline:
            raise InputError(f"Only {len(recordings)} of {count} streams became recordings.")
        time.sleep(1)
    return sum(_is_whole(each, duration_s) for each in recordings)


def _is_whole(recording: dict[str, Any], duration_s: int) -> bool:
    return all(x["sample_count"] == x["rate_hz"] * duration_s for x in recording["channels"])
