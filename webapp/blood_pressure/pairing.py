"""Each reading of a device beside the cuff readings around it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from signal_engine.blood_pressure import Pressures
from webapp.blood_pressure.readings import Reading, Source, mean_of, timed
from webapp.studies.models import Session

_TOGETHER_S = 45


@dataclass(frozen=True)
class Pair:
    """`before` and `after` each hold the readings of one moment, as from two observers."""

    session: Session
    device: Reading
    before: list[Reading]
    after: list[Reading]

    @property
    def cuffs(self) -> list[Reading]:
        return [*self.before, *self.after]

    @property
    def reference(self) -> Pressures:
        sides = [mean_of(each) for each in (self.before, self.after) if each]
        return Pressures(*(sum(each) / len(each) for each in zip(*sides, strict=True)))

    @property
    def error(self) -> Pressures:
        return Pressures(*(x - y for x, y in zip(self.device.values, self.reference, strict=True)))


def pairs_in(session: Session, readings: Sequence[Reading], within_min: int) -> Iterator[Pair]:
    """The reference is a cuff read at the same time, or else the mean of the one before and after.

    A cuff reading serves only the device's readings next to it, so one cannot make many pairs.
    """
    cuffs = [each for each in timed(readings) if each.source is Source.CUFF]
    devices = [each for each in timed(readings) if each.source is not Source.CUFF]
    for at, device in enumerate(devices):
        first_s = max(
            [device.at_s - 60 * within_min, *(x.at_s + 0.5 for x in devices[max(0, at - 1) : at])]
        )
        last_s = min(
            [device.at_s + 60 * within_min, *(x.at_s - 0.5 for x in devices[at + 1 : at + 2])]
        )
        near = [each for each in cuffs if first_s <= each.at_s <= last_s]
        if together := _at(near, device.at_s):
            yield Pair(session, device, together, [])
        elif near:
            earlier, later = (
                [x for x in near if (x.at_s < device.at_s) == is_before]
                for is_before in (True, False)
            )
            yield Pair(
                session,
                device,
                earlier and _at(earlier, earlier[-1].at_s),
                later and _at(later, later[0].at_s),
            )


def _at(readings: Sequence[Reading], at_s: float) -> list[Reading]:
    return [each for each in readings if abs(each.at_s - at_s) <= _TOGETHER_S]
