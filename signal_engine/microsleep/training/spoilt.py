"""Real wake with simulated artefacts added, so that the networks learn that it is still wake."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from signal_engine.core.recording import Channel, Recording, Role, Span
from signal_engine.microsleep.training.artefacts import SIMULATORS, Simulator
from signal_engine.microsleep.training.datasets import SPOILT, WAKE, RawRecord, clear_wake
from signal_engine.preprocessing import runs_of

SHORTEST_HOST_S, LONGEST_HOST_S = 150, 600
SHORTEST_SPELL_S, LONGEST_SPELL_S = 3, 150


def spoilt_records(
    records: Sequence[RawRecord],
    count_per_source: int,
    random: np.random.Generator,
    simulators: Sequence[Simulator] = tuple(SIMULATORS.values()),
) -> Iterator[RawRecord]:
    """Single channels, each with spells of one kind of artefact for about half of its length."""
    for source in dict.fromkeys(each.source for each in records):
        hosts = [
            (record.subject, channel, run)
            for record in records
            if record.source == source
            for channel, spectra in zip(record.recording.channels, record.spectra, strict=True)
            for run in runs_of(clear_wake(record.stages) & spectra.scorable)
            if run.stop - run.start >= SHORTEST_HOST_S
        ]
        for _ in range(count_per_source if hosts else 0):
            subject, channel, run = hosts[random.integers(len(hosts))]
            length_s = min(run.stop - run.start - 1, LONGEST_HOST_S)
            window = Span(float(random.integers(run.start, run.stop - length_s)), length_s)
            spoilt = _spoil(
                channel, window, simulators[int(random.integers(len(simulators)))], random
            )
            yield RawRecord(SPOILT, subject, Recording((spoilt,)), np.full(length_s, WAKE))


def _spoil(
    host: Channel, window: Span, simulate: Simulator, random: np.random.Generator
) -> Channel:
    rate = round(host.rate_hz)
    samples = np.concatenate([host.read(each) for each in host.segments_in(window)])
    amplitude = np.median(scipy.signal.detrend(samples.reshape(-1, rate)).std(axis=1))
    first = 0
    while first < len(samples):
        pause_s, spell_s = np.exp(
            random.uniform(np.log(SHORTEST_SPELL_S), np.log(LONGEST_SPELL_S), 2)
        )
        first += round(pause_s) * rate
        if length := len(spell := samples[first : first + round(spell_s) * rate]):
            fade = scipy.signal.windows.tukey(length, rate / length)
            spell += amplitude * fade * simulate(length, rate, random)
        first += length
    return Channel.from_array(samples, rate_hz=rate, label=host.label, role=Role.EEG)
