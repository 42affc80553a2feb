"""A Lab Streaming Layer stream."""

import time
from typing import Any

import numpy as np

from device_bridge.formats.wire.description import Lead
from device_bridge.formats.wire.frames import Frame
from device_bridge.roles import infer_role, is_aside
from device_bridge.sources.framing import Framer
from device_bridge.sources.source import POLL_S, Source, SourceLostError, library
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role
from signal_engine.core.units import voltage_unit

# On a ward, another bed's amplifier may well have the same name.
THIS_MACHINE_ONLY = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -3
"""
_PATIENCE_S = 5


class LslSource(Source):
    """`name` is the stream's name or its source id."""

    def __init__(self, name: str, *, searches_network: bool = False) -> None:
        self._lsl, self._name = library("pylsl"), name
        self._failures = (library("pylsl.util").LostError, library("pylsl.util").TimeoutError)
        if not searches_network:
            self._lsl.set_config_content(THIS_MACHINE_ONLY)
        self._inlet: Any = None

    def open(self) -> None:
        streams = self._lsl.resolve_streams(1.0)
        found = [each for each in streams if self._name in (each.name(), each.source_id())]
        if not found:
            others = ", ".join(sorted(f"“{each.name()}”" for each in streams)) or "none"
            raise SourceLostError(f"No LSL stream is named “{self._name}”; there is {others}.")
        if len(found) > 1:
            ids = ", ".join(each.source_id() or "none" for each in found)
            raise InputError(f"{len(found)} LSL streams have that name. Give a source id: {ids}.")
        if found[0].nominal_srate() <= 0 or found[0].channel_format() == self._lsl.cf_string:
            raise InputError(f"“{self._name}” holds markers, not a signal at a steady rate.")
        try:
            self._inlet = self._lsl.StreamInlet(found[0])
            info = self._inlet.info(_PATIENCE_S)
            self._inlet.open_stream(_PATIENCE_S)
        except self._failures as error:
            raise SourceLostError(f"“{self._name}” was found, but does not answer.") from error
        self._framer = Framer(f"LSL {info.type()}", _leads(info), info.nominal_srate(), pause_s=0.2)

    def poll(self) -> list[Frame]:
        time.sleep(POLL_S)
        try:
            values, stamps_s = self._inlet.pull_chunk(0.0, 2**14, as_numpy=True)
        except self._failures as error:
            raise SourceLostError(f"“{self._name}” has gone.") from error
        return self._framer.frames(np.asarray(values, np.float64), np.asarray(stamps_s))

    def close(self) -> None:
        if self._inlet:
            self._inlet.close_stream()
            self._inlet = None


def _leads(info: Any) -> list[Lead]:
    leads, stated = [], info.desc().child("channels").child("channel")
    for number in range(1, info.channel_count() + 1):
        label = stated.child_value("label") or f"Channel {number}"
        unit = voltage_unit(stated.child_value("unit")) or stated.child_value("unit")
        kind = stated.child_value("type") or info.type()
        role = infer_role(label, unit)
        is_open = role is Role.OTHER and not is_aside(label)
        leads.append(Lead(label, infer_role(kind, unit) if is_open else role, unit))
        stated = stated.next_sibling("channel")
    return leads
