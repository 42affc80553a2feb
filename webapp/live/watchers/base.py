from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from device_bridge.formats.wire.recent import Recent
from webapp.devices.models import Stream
from webapp.live.alerts import Finding


class Watcher(ABC):
    """`shown` goes to the live page, and comes back if another worker takes the stream over.

    One that does not fit the stream's channels raises `InputError` when it is made.
    """

    name: str

    def __init__(self, stream: Stream, recent: Recent, shown: Any) -> None:
        self.stream, self.recent, self.shown = stream, recent, shown
        self.session = stream.placement.session

    @abstractmethod
    def advance(self, until_s: int, changed_from_s: float) -> Iterator[Finding]:
        """The device's clock has passed another whole second, or several."""

    def tick(self) -> Iterator[Finding]:
        """About once a second, whether or not anything has come."""
        return iter(())
