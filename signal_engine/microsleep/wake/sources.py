"""Which channels stand for WAKE's two ears, its eyes, muscle and skin."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality
from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.core.results import Progress, ignore_progress
from signal_engine.eda.decomposition import Decomposition, decompose_channel
from signal_engine.microsleep.channels import body_channels, eeg_channels
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.eeg import check_eeg
from signal_engine.quality.other_signals import check_signal
from signal_engine.quality.sensors import read_sensors
from signal_engine.resampling import band_passed, read_evenly

LEAST_SCORABLE_SHARE = 0.5
_SCALE_PROBES, _PROBE_S = 32, 10


@dataclass(frozen=True, eq=False)
class Source:
    """`scale` is its usual amplitude, so that gain and unit play no part."""

    channel: Channel
    scale: float
    quality: ChannelQuality


@dataclass(frozen=True, eq=False)
class Sources:
    """The first ear carries vertical EOG and the second horizontal, unless `eyes` has channels."""

    ears: tuple[Source, Source]
    eyes: tuple[Source, ...]
    muscle: Source | None
    skin: Decomposition | None
    warnings: tuple[str, ...]

    @property
    def quality(self) -> tuple[ChannelQuality, ...]:
        return tuple(each.quality for each in dict.fromkeys(self.ears))

    @property
    def body_quality(self) -> tuple[ChannelQuality, ...]:
        return tuple(each.quality for each in (*self.eyes, self.muscle) if each)

    @property
    def scorable(self) -> NDArray[np.bool_]:
        return self.ears[0].quality.scorable & self.ears[1].quality.scorable


def find_sources(
    recording: Recording, roles: Collection[Role], progress: Progress = ignore_progress
) -> Sources:
    """`roles` are those of EOG, EMG and EDA that the model reads; the recording must have them."""
    count = whole_seconds(recording.duration_s)
    sensors, eeg = read_sensors(recording, count), eeg_channels(recording)
    body = {role: _required(recording, role) for role in roles}
    checked: list[Source] = []
    for channel in eeg:
        spectra = check_eeg(channel, count, sensors, progress=lambda _share: progress(0))
        quality = ChannelQuality(channel.label, spectra.faults)
        checked.append(Source(channel, spectra.median_power**0.5, quality))
        if len(good := [each for each in checked if _share(each) >= LEAST_SCORABLE_SHARE]) == 2:
            break
    ears = good or [max(checked, key=_share)]

    def source(channel: Channel) -> Source:
        quality = ChannelQuality(channel.label, check_signal(channel, count, sensors).faults)
        return Source(channel, _usual_amplitude(channel, quality), quality)

    return Sources(
        ears=(ears[0], ears[-1]),
        eyes=tuple(map(source, body.get(Role.EOG, [])[:2])),
        muscle=source(body[Role.EMG][0]) if Role.EMG in body else None,
        skin=_skin(body[Role.EDA][:2], count) if Role.EDA in body else None,
        warnings=(*sensors.warnings, *_warn_of_choice(eeg, ears)),
    )


def _required(recording: Recording, role: Role) -> list[Channel]:
    if not (channels := body_channels(recording, role)):
        raise InputError(
            f"The model was fitted with {role.label} and this recording has none; "
            f"set a channel's role to {role.label}, or choose another model."
        )
    return channels


def _share(source: Source) -> float:
    return float(source.quality.scorable.mean())


def _warn_of_choice(eeg: Sequence[Channel], ears: Sequence[Source]) -> list[str]:
    names = " and ".join(each.channel.label for each in ears)
    if len(ears) == 1:
        return [f"WAKE reads two channels; {names} stands for both."]
    return [f"WAKE reads two channels; it took {names}."] if len(eeg) > 2 else []


def _usual_amplitude(channel: Channel, quality: ChannelQuality) -> float:
    good_s = np.flatnonzero(quality.scorable)
    amplitudes = []
    for second in np.unique(good_s[:: max(1, len(good_s) // _SCALE_PROBES)]).tolist():
        values, is_known = read_evenly(channel, Span(second, _PROBE_S), 100)
        amplitudes.append(np.median(np.abs(band_passed(values, (1.0, 40.0), 100)[is_known])))
    return 1.4826 * float(np.median(amplitudes or 1.0)) or 1.0


def _skin(channels: Sequence[Channel], second_count: int) -> Decomposition:
    """The mean of both ears, each against its own usual level; a gap is that level, at rest."""
    ears = []
    for channel in channels:
        found = decompose_channel(channel, second_count)
        known = np.abs(found.level[np.isfinite(found.level)])
        usual = float(np.median(known)) if known.any() else 1.0
        parts = np.array([found.level - usual, found.response, found.driver]) / (usual or 1.0)
        ears.append(np.nan_to_num(parts))
    return Decomposition(*np.mean(ears, axis=0))
