"""Blood pressure from each deflation, as soon as it is over."""

from dataclasses import replace

from signal_engine.blood_pressure import measure_pressure
from signal_engine.blood_pressure.deflations import find_deflations
from signal_engine.blood_pressure.reading import Reading
from signal_engine.blood_pressure.sources import Sources
from signal_engine.core.recording import Span
from signal_engine.live import Reader

LOOK_BACK_S = 240
# A deflation that is still going on ends where the signal does. One that is over has stopped this
# long before, and a device's release takes longer.
OVER_AFTER_S = 3
_LET_DOWN_MMHG = 20


class RunningPressure:
    """Raises `InputError` if the channels give no pressure."""

    def __init__(self, read: Reader, done_until_s: float = 0) -> None:
        self._read, self._done_until_s = read, done_until_s
        Sources.of(read(Span(0, 1)))

    def advance(self, until_s: int) -> list[Reading]:
        """The readings that are new, on the reader's time axis."""
        first_s = int(max(self._done_until_s, until_s - LOOK_BACK_S))
        if until_s - first_s < OVER_AFTER_S:
            return []
        stretch = self._read(Span(first_s, until_s - first_s))
        sources = Sources.of(stretch)
        over = [
            each.onset_s
            for each in find_deflations(sources.pressure, sources.mmhg_per_unit)
            if first_s + each.end_s <= until_s - OVER_AFTER_S and not _is_still_up(sources, each)
        ]
        if not over:
            return []
        readings = [x for x in measure_pressure(stretch).details if x.onset_s in over]
        self._done_until_s = first_s + readings[-1].onset_s + readings[-1].duration_s + OVER_AFTER_S
        return [replace(each, onset_s=first_s + each.onset_s) for each in readings]


def _is_still_up(sources: Sources, deflation: Span) -> bool:
    """A pause on the way down is not its end."""
    rate_hz = sources.pressure.rate_hz
    since = sources.pressure.samples[int(deflation.end_s * rate_hz) :] * sources.mmhg_per_unit
    return bool((since > _LET_DOWN_MMHG).all())
