"""What the reports of a session and of a validation have in common."""

from collections.abc import Iterable, Iterator, Sequence

from webapp.analysis.models import Run
from webapp.blood_pressure.models import Decision
from webapp.blood_pressure.readings import Reading, State
from webapp.blood_pressure.results import SessionResult
from webapp.common.formatting import percent
from webapp.reports.basis import Fact
from webapp.reports.content import Block, section, table
from webapp.reports.plots import WIDTH, Plot, figure, padded

_MOST_POINTS = 1500


def facts_of(result: SessionResult) -> Iterator[Fact]:
    yield Fact(result.rules, None, "The study's rules")
    plan = ["device", "started_at", "interval_min", "count", "duration_min", "asleep_interval_min"]
    yield Fact(
        result.plan, [*plan, "bed_time", "wake_time"], f"The plan of session {result.session.pk}"
    )
    yield from map(Fact, result.symptoms)
    for each in result.readings:
        yield Fact(each.row, [] if each.deflation else None)
        yield from [Fact(each.calibration, [])] if each.calibration else []
    yield from (Fact(each, []) for each in _decisions(result.readings))


def _decisions(readings: Iterable[Reading]) -> Iterable[Decision]:
    measured = [each.deflation.pk for each in readings if each.deflation]
    return Decision.objects.filter(deflation__in=measured).select_related("created_by")


def runs_of(readings: Iterable[Reading]) -> list[Run]:
    return list({x.deflation.run_id: x.deflation.run for x in readings if x.deflation}.values())


def one_run_a_model(readings: Iterable[Reading]) -> list[Run]:
    return list({each.model_id: each for each in runs_of(readings)}.values())


def provenance(readings: Sequence[Reading]) -> Iterator[tuple[str, str]]:
    if names := sorted({each.created_by.display_name for each in _decisions(readings)}):
        yield "Reviewed by", ", ".join(names)
    if calibrations := sorted({str(each.calibration) for each in readings if each.calibration}):
        yield "Calibration", "; ".join(calibrations)


def quality(readings: Sequence[Reading]) -> list[Block]:
    rows = []
    for source in dict.fromkeys(each.source for each in readings):
        states = [each.state for each in readings if each.source is source]
        lost = [states.count(each) for each in (State.FAILED, State.QUESTIONED, State.EXCLUDED)]
        rows.append([source, len(states), *lost, percent(1 - sum(lost) / len(states))])
    header = ["Source", "Attempts", "No reading", "Questioned", "Excluded", "Counted"]
    return section("Signal quality", table("lrrrrr", header, rows))


def example_deflation(readings: Iterable[Reading]) -> list[Block]:
    """The first that counts."""
    row, raw = next(
        ((x.deflation, x.raw) for x in readings if x.deflation and x.counts), (None, None)
    )
    if row is None or raw is None:
        return []
    trace = row.trace
    used = [(pressure, size) for _, pressure, size, is_used in trace["beats"] if is_used]
    pulse = [each or 0 for each in trace["pulse"]]
    if not (used and any(pulse)):
        return []
    reach, step = max(map(abs, pulse)), 1 + len(pulse) // _MOST_POINTS
    signal = Plot(
        (0, row.duration_s),
        (-reach, reach),
        "Seconds of deflation",
        "Pulse",
        120,
        WIDTH / 2,
        24,
        y_ticks=[],
    )
    signal.line(
        ((at * trace["step_s"], pulse[at]) for at in range(0, len(pulse), step)), "text", 0.5
    )
    top = 1.15 * max(size for _, size in used)
    across = padded([*raw, *(pressure for pressure, _ in used)], 5)
    envelope = Plot(
        across,
        (0, top),
        "Applied pressure (mmHg)",
        "Size of each beat",
        120,
        WIDTH / 2,
        24,
        y_ticks=[],
    )
    envelope.marks(used, "line-strong")
    envelope.line(trace["curve"], "accent")
    for value in raw:
        envelope.line([(value, 0), (value, top)], "text", 1, "2 2")
    caption = (
        f"Measurement {row.pk}. Dotted lines mark diastolic, mean and systolic pressure, before "
        "any calibration."
    )
    return section("Example trace", figure([signal, envelope], caption))
