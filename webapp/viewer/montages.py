"""The montages that fit a recording: the built-in ones, then the study's own."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from signal_engine.core.recording import Role
from signal_engine.core.units import microvolts_in
from webapp.recordings.models import Channel
from webapp.viewer.models import Montage

AVERAGE = "average"

# Pham's bands, by which WAKE takes three signals from one electrode behind the ear.
_WAKE_BANDS_HZ = {Role.EEG: (4, 35), Role.EOG: (0.3, 10), Role.EMG: (10, 100)}
_BIPOLAR_CHAINS = (
    "FP1 F7 T7 P7 O1",
    "FP2 F8 T8 P8 O2",
    "FP1 F3 C3 P3 O1",
    "FP2 F4 C4 P4 O2",
    "FZ CZ PZ",
)
_NEWER_SITE_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_SITE = re.compile(r"(?:EEG )?([A-Z]{1,2}[\dZ])(?:-(REF|LE|AVG?|AR))?\.*")
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class Row:
    """`role` and the corners are None to follow the channel and the chosen filter preset."""

    position: int
    reference: int | str | None = None
    role: str | None = None
    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    per_mm: float | None = None


@dataclass(frozen=True)
class Offer:
    key: str
    name: str
    rows: list[Row]
    missing_count: int = 0
    saved_by: int | None = None


def unit_shown(channel: Channel) -> str:
    """Every voltage is shown in µV."""
    return "µV" if microvolts_in(channel.unit) else channel.unit


def are_alike(one: Channel, other: Channel) -> bool:
    """Whether one can be subtracted from the other."""
    return _kind(one) == _kind(other)


def _kind(channel: Channel) -> tuple[float, str]:
    return channel.rate_hz, unit_shown(channel)


def averaged_with(channel: Channel, channels: Sequence[Channel]) -> list[Channel]:
    """Those of an average reference. A flat channel would only dilute it."""
    eeg = (each for each in channels if each.role == Role.EEG and each.typical_swing)
    return [each for each in eeg if are_alike(each, channel)]


def offers(channels: Sequence[Channel], saved: Iterable[Montage]) -> list[Offer]:
    eeg = [each for each in channels if each.role == Role.EEG]
    live = Counter(_kind(each) for each in eeg if each.typical_swing)
    averaged = [Row(each.position, AVERAGE) for each in eeg if live[_kind(each)] >= _FEWEST_ROWS]
    others = [Row(each.position) for each in channels if each.role != Role.EEG]
    found = [Offer("recorded", "As recorded", [Row(each.position) for each in channels])]
    if split := _wake_split(channels):
        found.append(Offer("wake", "WAKE split", split))
    if len(bipolar := list(_bipolar(eeg))) >= _FEWEST_ROWS:
        found.append(Offer("bipolar", "Longitudinal bipolar", bipolar + others))
    if averaged:
        found.append(Offer("average", "Average reference", averaged + others))
    return found + [offer for each in saved if (offer := fitted(each, channels)).rows]


def fitted(montage: Montage, channels: Sequence[Channel]) -> Offer:
    by_name = {channel.name: channel for channel in channels}
    rows = [row for stored in montage.rows if (row := _fitted_row(stored, by_name))]
    missing_count = len(montage.rows) - len(rows)
    return Offer(str(montage.pk), montage.name, rows, missing_count, montage.saved_by_id)


def _fitted_row(stored: dict[str, Any], by_name: dict[str, Channel]) -> Row | None:
    if (channel := by_name.get(stored["channel"])) is None:
        return None
    reference: int | str | None = None
    if stored["is_against_average"]:
        if not averaged_with(channel, list(by_name.values())):
            return None
        reference = AVERAGE
    elif stored["reference"]:
        other = by_name.get(stored["reference"])
        if other is None or not are_alike(channel, other):
            return None
        reference = other.position
    settings = (stored[key] for key in ("role", "high_pass_hz", "low_pass_hz", "per_mm"))
    return Row(channel.position, reference, *settings)


def _wake_split(channels: Sequence[Channel]) -> list[Row]:
    """Of the mixed channels; files seldom call them so, and then a few EEG channels stand in."""
    mixed = [each for each in channels if each.role == Role.MIXED]
    if not mixed and len(eeg := [each for each in channels if each.role == Role.EEG]) <= 4:
        mixed = eeg
    split = [
        Row(channel.position, None, role.value, *band_hz)
        for role, band_hz in _WAKE_BANDS_HZ.items()
        for channel in mixed
        if channel.rate_hz > 4 * band_hz[0]
    ]
    return split and split + [Row(each.position) for each in channels if each not in mixed]


def _bipolar(eeg: Sequence[Channel]) -> Iterator[Row]:
    """Only from channels that share a reference: C3-A2 less O2-A1 is not C3-O2."""
    by_site = {
        (_NEWER_SITE_NAMES.get(match[1], match[1]), match[2]): channel
        for channel in eeg
        if (match := _SITE.fullmatch(channel.name.upper()))
    }
    for common in dict.fromkeys(reference for _, reference in by_site):
        for chain in _BIPOLAR_CHAINS:
            for sites in pairwise(chain.split()):
                front, back = (by_site.get((site, common)) for site in sites)
                if front and back and are_alike(front, back):
                    yield Row(front.position, back.position)
