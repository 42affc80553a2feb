"""A device that speaks the wire protocol on a serial port."""

import os
from contextlib import suppress
from typing import Any

from device_bridge.formats.wire.frames import Decoder, Frame
from device_bridge.sources.source import POLL_S, Source, SourceLostError, library
from signal_engine.core.errors import InputError

USUAL_BAUD = 115_200
_READ_BYTES = 2**16


class SerialSource(Source):
    def __init__(self, port: str, baud: int = USUAL_BAUD) -> None:
        self._serial, self._name, self._baud = library("serial"), port, baud
        self._port: Any = None
        self._decoder = Decoder()

    @property
    def silence_advice(self) -> str:  # type: ignore[override]
        if self._has_noise:
            return "Bytes arrive, but no frame is intact. Check --baud and the device's firmware."
        return Source.silence_advice

    def open(self) -> None:
        self._has_noise = False
        try:
            self._port = self._serial.Serial(
                self._name, self._baud, timeout=POLL_S, write_timeout=POLL_S, exclusive=True
            )
        except (ValueError, OverflowError) as error:
            raise InputError(f"{self._name} cannot be set to {self._baud} baud.") from error
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else "it is not a serial port"
            raise SourceLostError(f"{self._name} cannot be opened: {cause}.") from error

    def poll(self) -> list[Frame]:
        try:
            arrived = self._port.read(min(max(self._port.in_waiting, 1), _READ_BYTES))
        except OSError as error:
            raise SourceLostError(f"{self._name} was unplugged.") from error
        frames = self._decoder.feed(arrived)
        self._has_noise = not frames and (self._has_noise or bool(arrived))
        return frames

    def confirm(self, receipt: Frame) -> None:
        with suppress(OSError):  # another follows, and the next read notices a lost port
            self._port.write(bytes(receipt))

    def close(self) -> None:
        if self._port:
            self._port.close()
