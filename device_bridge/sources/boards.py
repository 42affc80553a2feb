"""A board that BrainFlow drives."""

import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from device_bridge.formats.timing.counter import Counting
from device_bridge.formats.wire.description import Lead
from device_bridge.formats.wire.frames import Frame
from device_bridge.sources.framing import Framer
from device_bridge.sources.source import POLL_S, Source, SourceLostError, library
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role

# A board lists the same rows as EEG, EMG, ECG and EOG, so the first that claims a row has it.
_KINDS = (
    ("eeg", "EEG", Role.EEG, "uV"),
    ("eog", "EOG", Role.EOG, "uV"),
    ("emg", "EMG", Role.EMG, "uV"),
    ("ecg", "ECG", Role.ECG, "uV"),
    ("accel", "Acc", Role.ACCELERATION, ""),
    ("ppg", "PPG", Role.PPG, ""),
    ("eda", "EDA", Role.EDA, ""),
)
_COUNTING = {"synthetic": Counting(256), "cyton": Counting(256), "cyton_daisy": Counting(256, 2)}
_GONE_AFTER_S = 15


class BoardSource(Source):
    """`settings` are BrainFlow's input parameters, such as `serial_port`."""

    def __init__(self, board: str, settings: Mapping[str, str]) -> None:
        self._flow, self._name = library("brainflow"), board.lower().removesuffix("_board")
        ids = {x.name.lower().removesuffix("_board"): x for x in self._flow.BoardIds if x >= -1}
        if self._name not in ids:
            raise InputError(f"BrainFlow has no board “{board}”. It has {', '.join(sorted(ids))}.")
        self._id, self._settings = ids[self._name], self._flow.BrainFlowInputParams()
        for key, text in settings.items():
            try:
                setattr(self._settings, key, type(vars(self._settings)[key])(text))
            except (KeyError, ValueError) as error:
                known = ", ".join(vars(self._settings))
                raise InputError(
                    f"BrainFlow cannot take {key}={text}. It takes {known}."
                ) from error
        with warnings.catch_warnings(action="ignore"):  # of the way in which it finds its files
            self._flow.BoardShim.disable_board_logger()
        self._about = self._flow.BoardShim.get_board_descr(self._id)
        self._leads = _leads_by_row(self._about)
        self._board: Any = None

    def open(self) -> None:
        self._framer = Framer(
            f"BrainFlow {self._about['name']}",
            list(self._leads.values()),
            self._about["sampling_rate"],
            pause_s=1,
            counting=_COUNTING.get(self._name),
            is_simulated=self._name == "synthetic",
        )
        try:
            self._board = self._flow.BoardShim(self._id, self._settings)
            self._board.prepare_session()
            self._board.start_stream()
        except self._flow.BrainFlowError as error:
            raise SourceLostError(f"BrainFlow cannot start the board: {error}.") from error
        self._heard_at = time.monotonic()

    def poll(self) -> list[Frame]:
        time.sleep(POLL_S)
        try:
            rows = self._board.get_board_data()
        except self._flow.BrainFlowError as error:
            raise SourceLostError(f"BrainFlow lost the board: {error}.") from error
        if not rows.shape[1]:
            if time.monotonic() - self._heard_at > _GONE_AFTER_S:
                raise SourceLostError("The board has stopped sending.")
            return []
        self._heard_at, about = time.monotonic(), self._about
        percent = rows[about["battery_channel"], -1] if "battery_channel" in about else 0
        return self._framer.frames(
            rows[list(self._leads)].T,
            rows[about["timestamp_channel"]],
            rows[about["package_num_channel"]] if "package_num_channel" in about else None,
            round(float(percent) / 100, 2) if 0 < percent <= 100 else None,
        )

    def close(self) -> None:
        with suppress(self._flow.BrainFlowError):
            if self._board and self._board.is_prepared():
                self._board.release_session()


def _leads_by_row(about: Mapping[str, Any]) -> dict[int, Lead]:
    leads: dict[int, Lead] = {}
    names = dict(enumerate(filter(None, about.get("eeg_names", "").split(","))))
    for kind, title, role, unit in _KINDS:
        for at, row in enumerate(about.get(f"{kind}_channels", ())):
            name = names.get(at, at + 1) if role is Role.EEG else at + 1
            leads.setdefault(row, Lead(f"{title} {name}", role, unit))
    return leads
