"""Simulated deflations for the tests."""

from dataclasses import replace
from functools import cache

from device_bridge.simulators.pressure import (
    Cycle,
    Person,
    one_after_another,
    simulate_cycle,
    write_recording,
)
from tests.recordings import START

APART_S = 120


@cache
def deflation(
    systolic=130, diastolic=80, *, in_ear=True, offset=0, seed=0, pulse_bpm=70, **changes
):
    person = Person(systolic, diastolic, pulse_bpm, balloon_offset_mmhg=offset)
    cycle = replace(Cycle(systolic + 35, diastolic - 35), **changes)
    return simulate_cycle(person, cycle, in_ear=in_ear, seed=seed)


def deflations_file(path, *cycles, start=START):
    """The middle of each is some 30 s after a multiple of `APART_S`."""
    write_recording(
        path, one_after_another(cycles, [APART_S * at for at in range(len(cycles))]), start
    )
    return path
