"""Signal quality as an analysis of its own, for every channel that an analysis may read."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality, Fault
from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.recording import Recording, Role
from signal_engine.core.results import Event, Progress, Result, ignore_progress, part_of
from signal_engine.preprocessing import FRAME_S, whole_seconds
from signal_engine.quality.eeg import check_eeg
from signal_engine.quality.frames import LOWEST_RATE_HZ, is_fast_enough
from signal_engine.quality.other_signals import check_signal
from signal_engine.quality.reporting import UNSCORABLE, warn_of_faults
from signal_engine.quality.sensors import BIOPOTENTIALS, read_sensors

METHOD_VERSION = "1"
ROLES = (*BIOPOTENTIALS, Role.PPG, Role.EDA)
MAINS = "mains"

_SHARE_KEYS = ("missing", "flat", "clipped", "mains", "motion", "impedance", "noise", "drift")


def assess_quality(recording: Recording, *, progress: Progress = ignore_progress) -> Result:
    """Judge each second of each biopotential, PPG and EDA channel.

    An event covers one channel and one fault. It is `unscorable`, with the fault as its reason,
    or `mains` if there is hum that the analyses can see past.
    """
    channels, duration_s = recording.channels_of(*ROLES), recording.duration_s
    if not channels or duration_s < FRAME_S:
        raise InputError(f"A quality check needs {FRAME_S:g} s of a biopotential, PPG or EDA.")
    count = whole_seconds(duration_s)
    sensors = read_sensors(recording, count)
    quality = []
    for index, channel in enumerate(channels):
        is_eeg = channel.role in (Role.EEG, Role.MIXED) and is_fast_enough(channel)
        part = part_of(progress, index / len(channels), (index + 1) / len(channels))
        checked = (check_eeg if is_eeg else check_signal)(channel, count, sensors, progress=part)
        quality.append(ChannelQuality(channel.label, checked.faults))
    events = (event for each in quality for event in fault_events(each, duration_s))
    slow = [each for each in channels if each.role in BIOPOTENTIALS and not is_fast_enough(each)]
    progress(1.0)
    return Result(
        events=tuple(sorted(events, key=lambda event: event.onset_s)),
        model=method_card(),
        summary={"duration_s": float(duration_s), **_shares(quality)},
        warnings=(
            *warn_of_faults(quality),
            *sensors.warnings,
            *(
                f"{x.label} is under {LOWEST_RATE_HZ:g} Hz, so only its gaps were sought."
                for x in slow
            ),
        ),
        quality=tuple(quality),
    )


def method_card() -> ModelCard:
    return ModelCard(
        name="quality-rules",
        version=METHOD_VERSION,
        evidence=Evidence.SIMULATION,
        purpose="Says which seconds of each channel cannot be used, and why.",
        channels="EEG, mixed, EOG, EMG, ECG, PPG and EDA, with any impedance and acceleration.",
        method="Fixed rules on each second's range and spectrum, each a ratio or a count so that "
        "gain and unit play no part. Nothing is fitted. Impedance is read from its own channel.",
        evaluation="Each rule is tested on simulated faults. No recording with faults marked by a "
        "person was at hand, so there is no figure for agreement with one.",
        training_data=(),
        test_data=(),
        figures=(),
        limits=(
            "Faint signal and motion are judged against the channel's median, which misleads if "
            "the channel is bad for most of the recording.",
            "Motion in EOG, EMG, ECG, PPG and EDA is found only with an accelerometer.",
            "Deep sleep on a wandering baseline can be called a loose electrode.",
        ),
        rebuild_command="",
        sha256="",
    )


def fault_events(channel: ChannelQuality, duration_s: float) -> Iterator[Event]:
    changes = (np.flatnonzero(np.diff(channel.faults)) + 1).tolist()
    for first, stop in pairwise([0, *changes, len(channel.faults)]):
        if (fault := Fault(channel.faults[first])) is not Fault.NONE:
            label = MAINS if fault is Fault.MILD_HUM else UNSCORABLE
            length_s = float(min(stop, duration_s) - first)
            yield Event(float(first), length_s, label, 1.0, (channel.label,), fault.reason)


def _shares(quality: Sequence[ChannelQuality]) -> dict[str, float]:
    """Of all the seconds of all the channels."""
    shares = dict.fromkeys(_SHARE_KEYS, 0.0)
    for channel in quality:
        for fault, share in channel.shares().items():
            if fault.reason in shares:
                shares[fault.reason] += share / len(quality)
    scorable = float(np.mean([each.scorable.mean() for each in quality]))
    return {"scorable_share": scorable, **{f"{key}_share": share for key, share in shares.items()}}
