"""Textbook EEG for the engine's tests: alpha while awake, theta and slow waves asleep."""

import numpy as np

from signal_engine.core.recording import Channel, Recording, Role, Segment

RATE_HZ = 100


def eeg(duration_s, asleep=(), *, rate_hz=RATE_HZ, seed=0):
    """`asleep` holds (onset_s, end_s) pairs."""
    random = np.random.default_rng(seed)
    length = round(duration_s * rate_hz)
    hz = np.fft.rfftfreq(length, 1 / rate_hz)

    def noise(amplitudes):
        values = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * amplitudes, length)
        return values / values.std()

    def rhythm(centre_hz, width_hz):
        return noise(np.exp(-0.25 * ((hz - centre_hz) / width_hz) ** 2))

    wake = 10 * noise(np.hypot(hz, 1) ** -0.5 * (hz < 45)) + 10 * rhythm(10, 0.7)
    sleep = 15 * noise(np.hypot(hz, 1) ** -0.9) + 10 * rhythm(5, 1.2)
    time_s = np.arange(length) / rate_hz
    for onset_s, end_s in asleep:
        wake = np.where((time_s >= onset_s) & (time_s < end_s), sleep, wake)
    return wake


def between(onset_s, end_s, rate_hz=RATE_HZ):
    return slice(round(onset_s * rate_hz), round(end_s * rate_hz))


def channel(values, *, rate_hz=RATE_HZ, label="O1", role=Role.EEG, unit=""):
    return Channel.from_array(values, rate_hz=rate_hz, label=label, role=role, unit=unit)


def recording(values, *, rate_hz=RATE_HZ):
    return Recording((channel(values, rate_hz=rate_hz),))


def with_gap(values, at_s, gap_s):
    """A channel whose samples pause for `gap_s` after `at_s`."""
    cut = round(at_s * RATE_HZ)
    segments = (Segment(0.0, 0, cut), Segment(at_s + gap_s, cut, len(values) - cut))
    return Channel("O1", Role.EEG, "uV", RATE_HZ, values, segments)


class WatchedSamples:
    """Stands in for an on-disk array, and keeps a list of what was read."""

    def __init__(self, values):
        self._values = values
        self.reads = []

    def __len__(self):
        return len(self._values)

    def __getitem__(self, index):
        self.reads.append(index)
        return self._values[index]


def skin(duration_s, heights_by_onset_s, rate_hz):
    """Microsiemens: a level that sinks from 5, and responses that fall slower than the model's."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    values = 5 - time_s / 1000
    for onset_s, height in heights_by_onset_s.items():
        since_s = np.maximum(time_s - onset_s, 0)
        values += 2 * height * (np.exp(-since_s / 2.4) - np.exp(-since_s / 0.7))
    return values
