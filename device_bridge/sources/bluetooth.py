"""A device that speaks the wire protocol over Bluetooth LE, as a stream of notifications."""

import asyncio
from contextlib import suppress
from typing import Any

from device_bridge.formats.wire.frames import Decoder, Frame
from device_bridge.sources.source import POLL_S, Source, SourceLostError, library

# The Nordic UART service's, which most modules offer.
NOTIFY_UUID = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
WRITE_UUID = "6e400002-b5a3-f393-e0a9-e50e24dcca9e"

_WRITE_BYTES = 20  # fits before any larger packet size is agreed on


class BluetoothSource(Source):
    def __init__(self, address: str, notify: str = NOTIFY_UUID, write: str = WRITE_UUID) -> None:
        self._bleak, self._address = library("bleak"), address
        self._failures = (library("bleak.exc").BleakError, OSError, EOFError)
        self._notify, self._write = notify, write
        self._loop, self._decoder = asyncio.new_event_loop(), Decoder()
        self._arrived = bytearray()
        self._client: Any = None

    def open(self) -> None:
        try:
            self._loop.run_until_complete(self._connect())
        except self._failures as error:
            cause = str(error).rstrip(".") or "it does not answer"
            raise SourceLostError(f"Bluetooth cannot reach {self._address}: {cause}.") from error

    async def _connect(self) -> None:
        self._client = self._bleak.BleakClient(self._address)
        await self._client.connect()
        await self._client.start_notify(self._notify, lambda _, data: self._arrived.extend(data))

    def poll(self) -> list[Frame]:
        self._loop.run_until_complete(asyncio.sleep(POLL_S))
        arrived = bytes(self._arrived)
        del self._arrived[: len(arrived)]
        if not (arrived or self._client.is_connected):
            raise SourceLostError(f"{self._address} is out of range or off.")
        return self._decoder.feed(arrived)

    def confirm(self, receipt: Frame) -> None:
        sent = bytes(receipt)
        with suppress(*self._failures):  # another follows
            for at in range(0, len(sent), _WRITE_BYTES):
                part = sent[at : at + _WRITE_BYTES]
                self._loop.run_until_complete(
                    self._client.write_gatt_char(self._write, part, False)
                )

    def close(self) -> None:
        with suppress(*self._failures):
            if self._client:
                self._loop.run_until_complete(self._client.disconnect())
