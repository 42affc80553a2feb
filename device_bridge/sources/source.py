"""What the bridge needs of a source."""

from abc import ABC, abstractmethod
from importlib import import_module
from typing import Any

from device_bridge.formats.wire.frames import Frame
from signal_engine.core.errors import InputError

POLL_S = 0.05


class SourceLostError(Exception):
    """The device is not there now, and may be later."""


class Source(ABC):
    keeps_time = True
    is_exhausted = False
    # For a source that takes up where a killed bridge left off, but starts afresh otherwise.
    resumed_boot: int | None = None
    silence_advice = "The device sends nothing. Check that it is on and in range."

    def open(self) -> None:  # noqa: B027 (most have something to open)
        """Also after `close`. May raise `SourceLostError`."""

    @abstractmethod
    def poll(self) -> list[Frame]:
        """Waits about `POLL_S` at most. May raise `SourceLostError`."""

    def confirm(self, receipt: Frame) -> None:  # noqa: B027
        """Only a device that speaks the wire protocol can send frames again."""

    def close(self) -> None:  # noqa: B027
        """Also when it is not open."""


def library(name: str) -> Any:
    try:
        return import_module(name)
    except (ImportError, OSError, RuntimeError) as error:
        cause = str(error).strip().splitlines()[0].rstrip(".")
        raise InputError(f"This source needs Auricle's “devices” extra: {cause}.") from error
