"""Test signals with known episodes: a few seconds of real sleep set into real wake."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.microsleep.training.datasets import WAKE, Corpus, RawRecord
from signal_engine.preprocessing import runs_of
from signal_engine.public_data.credits import DAYTIME, RESTING

BRIEF_S, LASTING_S = range(5, 11), range(60, 61)
LEAST_WAKE_BETWEEN_S = 50
LONGEST_HOST_S = 1800
_MARGIN_S = 4  # lets the filters settle either side of a piece


def spliced_records(corpus: Corpus, stage: str, lengths_s: range = BRIEF_S) -> Iterator[RawRecord]:
    """Each channel of daytime or resting wake, with sleep of `stage` from `corpus` set into it."""
    donors = [
        (record.recording.channels[0], run)
        for record in corpus.raw
        for run in runs_of((record.stages == stage) & record.spectra[0].scorable)
        if run.stop - run.start > lengths_s[-1] + 2 * _MARGIN_S
    ]
    random = np.random.default_rng(0)
    for host in corpus.raw:
        if donors and host.source in (DAYTIME, RESTING):
            for channel in host.recording.channels:
                recording, asleep = _splice(channel, donors, lengths_s, random)
                yield RawRecord(host.source, host.subject, recording, np.where(asleep, stage, WAKE))


def _splice(
    host: Channel,
    donors: list[tuple[Channel, slice]],
    lengths_s: range,
    random: np.random.Generator,
) -> tuple[Recording, NDArray[np.bool_]]:
    """The sleep is scaled to the wake's amplitude, so that only its spectrum gives it away."""
    rate = round(host.rate_hz)
    duration_s = min(len(host.samples) // rate, LONGEST_HOST_S)
    samples = _without_drift(np.asarray(host.samples[: duration_s * rate], np.float64), rate)
    amplitude = np.median(samples.reshape(-1, rate).std(axis=1))
    asleep = np.zeros(duration_s, bool)
    spacing_s = lengths_s[-1] + max(LEAST_WAKE_BETWEEN_S, 2 * lengths_s[-1])
    for onset in range(spacing_s // 2, duration_s - spacing_s // 2, spacing_s):
        length_s = int(random.integers(lengths_s.start, lengths_s.stop))
        piece = _piece(*donors[random.integers(len(donors))], length_s, rate, random)
        piece *= amplitude / np.median(piece.reshape(-1, rate).std(axis=1))
        samples[onset * rate : (onset + length_s) * rate] = piece
        asleep[onset : onset + length_s] = True
    channel = Channel.from_array(samples, rate_hz=rate, label=host.label, role=Role.EEG)
    return Recording((channel,)), asleep


def _piece(
    donor: Channel, run: slice, length_s: int, rate: int, random: np.random.Generator
) -> NDArray[np.float64]:
    padded_s = length_s + 2 * _MARGIN_S
    window = Span(float(random.integers(run.start, run.stop - padded_s)), padded_s)
    samples = np.concatenate([donor.read(each) for each in donor.segments_in(window)])
    ratio = Fraction(rate, round(donor.rate_hz))
    resampled = scipy.signal.resample_poly(samples - samples.mean(), *ratio.as_integer_ratio())
    return _without_drift(resampled, rate)[_MARGIN_S * rate : (_MARGIN_S + length_s) * rate]


def _without_drift(samples: NDArray[np.float64], rate: int) -> NDArray[np.float64]:
    high_pass = scipy.signal.butter(2, 0.3, "highpass", fs=rate, output="sos")
    return np.array(scipy.signal.sosfiltfilt(high_pass, samples))
