"""The bridge at work: one thread records, another sends, and neither waits for the other."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from device_bridge.relay import backlog
from device_bridge.relay.notices import Notices
from device_bridge.relay.recorder import Recorder
from device_bridge.relay.spool import Spool, SpoolFullError
from device_bridge.relay.uploader import Uploader
from device_bridge.relay.watching import Watcher
from device_bridge.sources.source import Source, SourceLostError
from signal_engine.core.errors import InputError

SILENT_AFTER_S = 5
_RECONNECT_PAUSE_S = 1
_LAST_TRY_S = 5


class Bridge:
    """Setting `stop` ends any of its tasks cleanly. Only a killed bridge leaves its stream open."""

    def __init__(self, spool: Spool, notices: Notices, stop: threading.Event) -> None:
        self._spool, self._notices, self._stop = spool, notices, stop
        self._uploader = Uploader(spool, notices)

    def record(self, source: Source) -> None:
        with self._sending():
            recorder = Recorder(self._spool, self._notices, keeps_time=source.keeps_time)
            try:
                while not (self._stop.is_set() or source.is_exhausted):
                    self._read_while_connected(source, recorder)
            finally:
                recorder.save(ending=True)
                source.close()
            while not (recorder.is_saved or self._stop.wait(_RECONNECT_PAUSE_S)):
                recorder.save(ending=True)
            if not recorder.is_saved:
                self._notices.say("The disk is still full, so the samples in memory are lost.")
        if source.resumed_boot is not None:
            self._spool.forget_boot(source.resumed_boot)

    def watch(self, folder: Path, settle_s: float) -> None:
        watcher = Watcher(folder, self._spool, self._notices, settle_s)
        with self._sending():
            while not self._stop.wait(0.5):
                if watcher.look():
                    self._uploader.has_news.set()

    def send(self) -> None:
        """Only what is in the spool already."""
        with self._sending():
            pass

    def _read_while_connected(self, source: Source, recorder: Recorder) -> None:
        try:
            source.open()
            heard_at = time.monotonic()
            while not (self._stop.is_set() or source.is_exhausted):
                if frames := source.poll():
                    heard_at = time.monotonic()
                    self._notices.over("source", "The device is sending.")
                    recorder.add(frames)
                elif time.monotonic() - heard_at > SILENT_AFTER_S:
                    self._notices.trouble("source", source.silence_advice)
                if receipt := recorder.save_if_due():
                    self._uploader.has_news.set()
                    source.confirm(receipt)
        except SourceLostError as lost:
            recorder.save()
            self._uploader.has_news.set()
            self._notices.trouble("source", f"{lost} Trying again.")
            source.close()
            self._stop.wait(_RECONNECT_PAUSE_S)

    @contextmanager
    def _sending(self) -> Iterator[None]:
        """Afterwards it sends until nothing is left, or for a few seconds after `stop`."""
        with self._spool.in_use():
            done = threading.Event()
            thread = threading.Thread(target=self._uploader.run, args=[done], daemon=True)
            thread.start()
            try:
                yield
                with suppress(SpoolFullError):
                    self._spool.end_takes()
                self._wait_until_sent(thread)
            finally:
                done.set()
                self._uploader.has_news.set()
                thread.join(1)

    def _wait_until_sent(self, thread: threading.Thread) -> None:
        deadline = None
        while (
            backlog.takes_to_send(self._spool)
            or backlog.next_file(self._spool)
            or not self._uploader.has_answer
        ):
            self._uploader.has_news.set()
            if self._uploader.refusal:
                raise self._uploader.refusal
            if not thread.is_alive():
                raise InputError("Sending stopped for the reason above. The spool is kept.")
            if self._stop.is_set():
                deadline = deadline or time.monotonic() + _LAST_TRY_S
                if time.monotonic() > deadline:
                    return
            time.sleep(0.1)
