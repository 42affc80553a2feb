"""Sends what is in the spool, and deletes it once the server says that it is stored."""

import random
import sqlite3
import threading
import time
from base64 import b64encode
from dataclasses import asdict
from math import inf
from typing import Any

from device_bridge.relay import backlog
from device_bridge.relay.clock import laptop_time_s
from device_bridge.relay.notices import Notices
from device_bridge.relay.server import RefusedError, RevokedError, Server, UnreachableError
from device_bridge.relay.spool import Pairing, Spool, SpoolFullError
from signal_engine.core.errors import InputError

FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.25, 15
REPORT_EVERY_S = 2

_PART_BYTES = 2**22
_QUICK_ANSWER_S = 0.5


def paired(spool: Spool) -> Pairing:
    if (pairing := spool.pairing) is None:
        raise InputError(
            f"The spool in {spool.folder} is not paired. Make a pairing code on the study's "
            "Devices page, then run “auricle bridge pair”."
        )
    return pairing


class Uploader:
    def __init__(self, spool: Spool, notices: Notices) -> None:
        self._spool, self._notices = spool, notices
        self.has_news = threading.Event()
        self.refusal: RevokedError | None = None
        self._periods: list[tuple[float, float | None]] | None = None
        self._reported_at = -inf
        self._session: str | None = None
        self._pairing = paired(spool)
        self._server = Server(self._pairing.server, self._pairing.token)

    @property
    def has_answer(self) -> bool:
        """Until the server has said when the device was assigned, nothing held can be released."""
        return self._periods is not None

    def run(self, stop: threading.Event) -> None:
        pause_s = FIRST_PAUSE_S
        while not stop.is_set():
            self.has_news.clear()
            if (is_busy := self.try_step()) is None:
                # Jitter keeps a ward's bridges from all returning at the same moment.
                stop.wait(pause_s * random.uniform(0.6, 1))  # noqa: S311
                pause_s = min(2 * pause_s, LONGEST_PAUSE_S)
                continue
            pause_s = FIRST_PAUSE_S
            if not is_busy:
                self.has_news.wait(REPORT_EVERY_S)

    def try_step(self) -> bool | None:
        """Whether anything was sent; None if it failed."""
        try:
            self._connect()
            is_busy = self._step()
        except RevokedError as refusal:
            self.refusal = RevokedError(
                f"{refusal} The spool is kept. Make a new pairing code for {self._pairing.device} "
                "and run “auricle bridge pair” to send it."
            )
            self._notices.trouble("server", str(self.refusal))
        except (UnreachableError, RefusedError) as cause:
            self._notices.trouble(
                "server",
                f"Cannot send to {self._server.address}: {str(cause).rstrip('.')}. "
                "Everything is kept here, and sent when it can be.",
            )
        except SpoolFullError:
            self._notices.trouble("server", "The disk is too full to note what has been sent.")
        else:
            self.refusal = None
            self._notices.over("server", "Sending again.")
            return is_busy
        return None

    def _connect(self) -> None:
        """The device may be paired again while the bridge runs."""
        if (pairing := paired(self._spool)) != self._pairing:
            self._pairing, self._server = pairing, Server(pairing.server, pairing.token)

    def _step(self) -> bool:
        if self._periods is None:
            self._deliver({})  # the server's clock is needed before anything is dated
        takes, file = backlog.takes_to_send(self._spool), backlog.next_file(self._spool)
        for take in takes[:2]:
            self._send_take(take)
        if file:
            self._send_file(file)
        if time.monotonic() - self._reported_at >= REPORT_EVERY_S:
            self._deliver({})
        return bool(takes or file)

    def _send_take(self, take: sqlite3.Row) -> None:
        chunks = [
            {**row, "frames": b64encode(row["frames"]).decode()}
            for row in map(dict, backlog.next_chunks(self._spool, take["key"]))
        ]
        about = {"take": take["key"], "description": b64encode(take["description"]).decode()}
        if chunks:
            answer, sent = self._deliver(about | {"chunks": chunks}), {x["number"] for x in chunks}
            stored = sent.intersection(answer["stored"])
            self._spool.settle(take["key"], list(stored), list(sent - stored))
        elif take["is_ended"]:
            if not self._deliver(about | {"ended_after": take["delivered_count"]})["is_closed"]:
                self._notices.say(
                    "The server lacks some of what it had stored, as after a restore from a "
                    "backup. Close the stream on its live page."
                )
            self._spool.note_end_sent(take["key"])

    def _send_file(self, file: sqlite3.Row) -> None:
        """One part at a time, so that the server keeps hearing how the bridge is."""
        try:
            with (self._spool.files_folder / file["sha256"]).open("rb") as copy:
                about = {name: file[name] for name in ("name", "sha256", "recorded_at")}
                answer = self._server.offer_file(**about, size_bytes=copy.seek(0, 2))
                if answer["state"] == "receiving":
                    offset = copy.seek(answer["received_bytes"])
                    answer = self._server.send_part(
                        answer["upload"], offset, copy.read(_PART_BYTES)
                    )
        except (RefusedError, FileNotFoundError) as refusal:
            cause = (
                "Its copy in the spool is gone." if isinstance(refusal, OSError) else str(refusal)
            )
            self._spool.settle_file(file, "refused", cause)
            self._notices.say(f"{file['name']} was refused, and is kept here. {cause}")
            self._notices.trouble("file", "A file was refused; “auricle bridge status” says why.")
            return
        if answer["state"] != "receiving":
            self._spool.settle_file(file, "sent" if answer["state"] == "stored" else "held")
        if answer["state"] == "stored":
            self._notices.say(f"Sent {file['name']}.")

    def _deliver(self, delivery: dict[str, Any]) -> dict[str, Any]:
        if time.monotonic() - self._reported_at >= REPORT_EVERY_S:
            last_end = max((until for _, until in self._periods or () if until), default=0)
            state = asdict(backlog.backlog_of(self._spool, since=last_end))
            delivery["bridge"] = state | {"problem": self._notices.for_server[:500]}
        asked_at = laptop_time_s()
        answer = self._server.deliver(delivery)
        if "bridge" in delivery:
            self._reported_at = time.monotonic()
        self._follow_clock(answer["now"], asked_at)
        if (periods := list(map(tuple, answer["assigned"]))) != self._periods:
            self._spool.release(periods)
            self._periods = periods
        if answer["session"] != self._session:
            self._session = answer["session"]
            self._notices.say(
                f"{self._pairing.device} sends to {self._session}."
                if self._session
                else f"{self._pairing.device} is not assigned to a session, so what it records "
                "stays here. Assign it on the study's Devices page."
            )
        return answer

    def _follow_clock(self, server_s: float, asked_at: float) -> None:
        now = laptop_time_s()
        is_trusted = self._periods is None or now - asked_at < _QUICK_ANSWER_S
        if is_trusted and abs(server_s - now - self._spool.server_ahead_s) > _QUICK_ANSWER_S:
            self._spool.keep_server_ahead(server_s - now)
