"""The detector's training rows: real recordings, varied and mixed so that only a seizure tells.

There are two sets of trees. One is for long recordings, where the rise over the channel's own
quiet can be trusted and size is not needed. The other is for excerpts, which may be all seizure.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.marked import MarkedRecording
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Span
from signal_engine.patterns.amplitude import microvolts_per_unit
from signal_engine.patterns.kinds import ARTEFACTS, Pattern
from signal_engine.patterns.simulated import SIMULATORS, Random, Signal, between
from signal_engine.preprocessing import whole_seconds
from signal_engine.public_data import credits
from signal_engine.resampling import band_passed, read_evenly
from signal_engine.seizures.channel import Measured, measure_channel, tree_inputs
from signal_engine.seizures.evaluation import seizure_seconds
from signal_engine.seizures.features import RATE_HZ

PATIENT, MIXED, SIMULATED, FAULTY = "patient", "mixed", "simulated", "faulty"
OTHER = "wake and sleep"

_VARIED_COPIES = 2
_SIMULATIONS_A_HOST = 5
_FAULTS_A_HOST = 3
_SIMULATION_S = 70
_EXCERPT_S = 90


@dataclass(frozen=True, eq=False)
class Rows:
    """Of one channel. A mixture's two subjects are in the same fold."""

    kind: str
    subject: str
    is_for_long: bool
    inputs: NDArray[np.float32]
    is_seizure: NDArray[np.bool_]


def joined(patients: Sequence[MarkedRecording]) -> list[MarkedRecording]:
    """Siena's seizures each behind the background of their recording; the others as they are."""
    by_name, whole = {each.name: each for each in patients}, []
    for each in patients:
        if each.source != credits.SIENA:
            whole.append(each)
        elif each.name.endswith("_seizure"):
            before = by_name[each.name.replace("_seizure", "_background")].recording
            pairs = zip(before.channels, each.recording.channels, strict=True)
            mark = Annotation(before.duration_s, each.recording.duration_s, "seizure")
            recording = Recording(tuple(_one_after_the_other(*pair) for pair in pairs))
            whole.append(replace(each, recording=recording, marks=(mark,)))
    return whole


def _one_after_the_other(first: Channel, second: Channel) -> Channel:
    start, end = first.samples[:], second.samples[:]
    values = np.concatenate([start, end - end[0] + start[-1]])
    return _channel(values, first.rate_hz, first.label)


def training_rows(
    patients: Sequence[MarkedRecording], others: Sequence[MarkedRecording], folds: Mapping[str, int]
) -> Iterator[Rows]:
    random = np.random.default_rng(0)
    hosts = [(each.subject, _unbroken(x)) for each in others for x in each.recording.channels[:2]]
    for marked in joined(patients):
        truth = seizure_seconds(marked)
        own_hosts = [x for name, x in hosts if folds[name] == folds[marked.subject]]
        for channel in marked.recording.channels:
            samples, _ = read_evenly(channel, Span(0, len(truth)), RATE_HZ)
            copies = [(PATIENT, samples, truth), (MIXED, _mixed(samples, own_hosts, random), truth)]
            copies += [(PATIENT, *_varied(samples, truth, random)) for _ in range(_VARIED_COPIES)]
            for kind, values, labels in copies:
                is_apart = marked.source == credits.SIENA
                yield from _both_kinds(kind, marked.subject, values, labels, is_apart, random)
    for subject, samples in hosts:
        for _ in range(_SIMULATIONS_A_HOST):
            values, labels = _simulated(_piece(samples, _SIMULATION_S * RATE_HZ, random), random)
            yield from _both_kinds(SIMULATED, subject, values, labels, False, random)
        for _ in range(_FAULTS_A_HOST):
            values = _faulty(_piece(samples, _SIMULATION_S * RATE_HZ, random), random)
            yield from _both_kinds(
                FAULTY, subject, values, np.zeros(_SIMULATION_S, bool), False, random
            )
    for marked in others:
        for channel in marked.recording.channels:
            yield from _without_seizures(marked.subject, channel, random)


def _both_kinds(
    kind: str,
    subject: str,
    samples: Signal,
    truth: NDArray[np.bool_],
    is_apart: bool,
    random: Random,
) -> Iterator[Rows]:
    """As a long recording, as an excerpt, and as a few seconds cut from it."""
    measured = measure_channel(_channel(samples, RATE_HZ), len(truth))
    yield _rows(kind, subject, measured, truth, None, 2)
    onset = int(truth.argmax()) if is_apart or random.random() < 0.25 else 0
    parts = [slice(0, onset), slice(onset, None)] if onset else [slice(None)]
    starts = random.integers(max(1, len(truth) - 5), size=len(truth) // 25)
    for part in (*parts, *(slice(x, x + int(random.integers(4, 12))) for x in starts)):
        yield _rows(kind, subject, _cut(measured, part), truth[part], random, 2)


def _without_seizures(subject: str, channel: Channel, random: Random) -> Iterator[Rows]:
    count = whole_seconds(Recording((channel,)).duration_s)
    measured, truth = measure_channel(channel, count), np.zeros(count, bool)
    step = 1 + int(measured.is_searched.sum()) // 4000
    yield _rows(OTHER, subject, measured, truth, None, step)
    for first in range(0, count, _EXCERPT_S * step):
        part = slice(first, first + int(between(5, 2 * _EXCERPT_S, random)))
        yield _rows(OTHER, subject, _cut(measured, part), truth[part], random, 1)


def _cut(measured: Measured, part: slice) -> Measured:
    return replace(measured, rows=measured.rows[part], is_searched=measured.is_searched[part])


def _rows(
    kind: str,
    subject: str,
    measured: Measured,
    truth: NDArray[np.bool_],
    excerpt_draw: Random | None,
    step: int,
) -> Rows:
    """An excerpt's size is sometimes withheld, as it is for a file without a unit."""
    inputs = tree_inputs(measured, with_size=bool(excerpt_draw and excerpt_draw.random() < 0.8))
    kept = np.flatnonzero(measured.is_searched)[::step]
    return Rows(kind, subject, excerpt_draw is None, inputs[kept], truth[kept])


def _channel(samples_uv: Signal, rate_hz: float, label: str = "EEG") -> Channel:
    return Channel.from_array(samples_uv, rate_hz=rate_hz, label=label, role=Role.EEG, unit="µV")


def _unbroken(channel: Channel) -> Signal:
    """In microvolts at `RATE_HZ`, with the gaps closed."""
    closed = _channel(microvolts_per_unit(channel) * channel.samples[:], channel.rate_hz)
    return read_evenly(closed, Span(0, len(channel.samples) // channel.rate_hz), RATE_HZ)[0]


def _piece(samples: Signal, length: int, random: Random) -> Signal:
    padded = np.pad(samples, (0, max(0, length + 1 - len(samples))), "reflect")
    first = int(random.integers(len(padded) - length))
    return padded[first : first + length]


def _quiet_size(samples: Signal) -> float:
    seconds = band_passed(samples, (1.5, 24), RATE_HZ).reshape(-1, RATE_HZ)
    return float(np.percentile(seconds.std(axis=1), 20)) + 1e-6


def _mixed(samples: Signal, hosts: Sequence[Signal], random: Random) -> Signal:
    """Over someone else's wake or sleep, so that the source of a recording does not tell."""
    host = _piece(hosts[int(random.integers(len(hosts)))], len(samples), random)
    share = _quiet_size(host) / _quiet_size(samples) * between(0.8, 1.6, random)
    return 0.7 * (host + share * samples)


def _varied(
    samples: Signal, truth: NDArray[np.bool_], random: Random
) -> tuple[Signal, NDArray[np.bool_]]:
    """A little faster or slower, with another gain and tilt of the spectrum."""
    count = round(len(truth) * between(0.8, 1.25, random))
    cosines = scipy.fft.dct(samples, norm="forward")
    frequencies_hz = np.arange(len(cosines)) / (2 * count)
    gains = between(0.5, 1.5, random) * ((1 + frequencies_hz) / 6) ** random.uniform(-0.35, 0.35)
    gains /= np.sqrt(1 + (frequencies_hz / between(25, 120, random)) ** 8)
    values = scipy.fft.idct(cosines * gains, n=count * RATE_HZ, norm="forward")
    return values, truth[np.arange(count) * len(truth) // count]


def _simulated(host: Signal, random: Random) -> tuple[Signal, NDArray[np.bool_]]:
    """The two seizure types that the real sets lack, or an artefact that lasts as long."""
    choices = (Pattern.ABSZ, Pattern.ABSZ, Pattern.TCSZ, *ARTEFACTS)
    pattern, length_s = choices[int(random.integers(len(choices)))], int(between(6, 40, random))
    onset, truth = int(random.integers(5, _SIMULATION_S - length_s)), np.zeros(_SIMULATION_S, bool)
    truth[onset : onset + length_s] = pattern not in ARTEFACTS
    shape = SIMULATORS[pattern](length_s * RATE_HZ, RATE_HZ, random) * random.choice([-1, 1])
    placed = np.pad(shape, (onset * RATE_HZ, len(host) - onset * RATE_HZ - len(shape)))
    return host + _quiet_size(host) * placed, truth


def _faulty(host: Signal, random: Random) -> Signal:
    """A loose electrode: noise from white to a random walk, for a while or throughout."""
    frequencies_hz = np.fft.rfftfreq(len(host), 1 / RATE_HZ)
    slope = random.choice([0, 0, 0.5, 1, 1.5, 2, 2])
    gains = np.hypot(frequencies_hz, between(0.05, 1, random)) ** (-slope / 2)
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(len(host))) * gains)
    noise *= between(1.5, 40, random) * _quiet_size(host) / _quiet_size(noise)
    if random.random() < 0.6:
        noise[: int(random.integers(25, 50)) * RATE_HZ] = 0
    return np.asarray(host + noise)
