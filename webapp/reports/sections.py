"""The parts that several kinds of report share."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from signal_engine.core.recording import Role, Span
from signal_engine.core.units import microvolts_in
from signal_engine.resampling import band_passed, read_evenly
from webapp.analysis.display import channels_used, parameter_rows
from webapp.analysis.models import Run
from webapp.analysis.quality import quality_strips
from webapp.common.formatting import elapsed, moment, percent, two_places
from webapp.recordings.models import Recording
from webapp.recordings.stores import ready_store
from webapp.reports.basis import adverse_events_at
from webapp.reports.content import Block, bullets, facts, note, section, table, text
from webapp.reports.plots import Plot, figure
from webapp.review.results import FinalScoring
from webapp.studies.models import Session

_TRACE_S, _LEAD_S, _SETTLING_S = 20, 6, 5
_TRACE_RATE_HZ, _MOST_TRACES, _LEAST_RATE_HZ = 100, 4, 20
_TRACED = (Role.EEG, Role.MIXED, Role.EOG)
_MOST_CHANNELS_LISTED = 8


def example_trace(
    recording: Recording, event: Span, what: str, preferred: Iterable[str] = ()
) -> Block | None:
    """Twenty seconds around its onset, as a reader of EEG expects them."""
    if recording.session.subject.is_erased or (store := ready_store(recording)) is None:
        return None
    usable = [
        x for x in recording.channels.all() if x.role in _TRACED and x.rate_hz >= _LEAST_RATE_HZ
    ]
    first = set(preferred)
    rows = sorted(usable, key=lambda x: (x.name not in first, x.role == Role.EOG))[:_MOST_TRACES]
    if not rows:
        return None
    from_s = max(0, round(event.onset_s - _LEAD_S))
    window = Span(from_s - _SETTLING_S, _TRACE_S + 2 * _SETTLING_S)
    traces = []
    for row in rows:
        values, is_known = read_evenly(
            store.recording.channels[row.position], window, _TRACE_RATE_HZ
        )
        values = band_passed(values, (0.3, 35), _TRACE_RATE_HZ) * (microvolts_in(row.unit) or 1)
        inside = slice(_SETTLING_S * _TRACE_RATE_HZ, -_SETTLING_S * _TRACE_RATE_HZ)
        traces.append(np.where(is_known, values, np.nan)[inside])
    swing = 2 * float(np.percentile(np.abs(np.nan_to_num(traces)), 99.5))
    spacing = float(f"{swing or 1:.1g}")
    plot = Plot(
        (from_s, from_s + _TRACE_S),
        (0.3 - len(rows), 0.7),
        "Time into the recording",
        height=38 * len(rows) + 16,
        left=84,
        x_ticks=[(x, elapsed(x)) for x in range(from_s, from_s + _TRACE_S + 1, 2)],
        y_ticks=[(-at, row.name[:15]) for at, row in enumerate(rows)],
    )
    if event.duration_s:
        plot.band((event.onset_s, event.end_s), "accent-soft")
        what += ", shaded"
    times_s = from_s + np.arange(_TRACE_S * _TRACE_RATE_HZ) / _TRACE_RATE_HZ
    for at, values in enumerate(traces):
        plot.line(
            zip(times_s.tolist(), (-at - values / spacing).tolist(), strict=True), "text", 0.5
        )
    unit = "µV" if all(microvolts_in(row.unit) for row in rows) else "units"
    recovered = " Recovered from compressed signal." * bool(recording.recovered)
    return figure(
        [plot], f"{what}. 0.3 to 35 Hz, negative up; rows are {spacing:g} {unit} apart.{recovered}"
    )


def signal_quality(runs: Iterable[tuple[str, Run]]) -> list[Block]:
    """Of each named run's whole recording; with many channels, the worst."""
    rows, is_cut = [], False
    for name, run in runs:
        strips = quality_strips(run)
        if len(strips) > _MOST_CHANNELS_LISTED:
            strips, is_cut = (
                sorted(strips, key=lambda x: x.scorable_share)[:_MOST_CHANNELS_LISTED],
                True,
            )
        for at, each in enumerate(strips):
            faults = ", ".join(f"{x.label} {percent(share)}" for x, share in each.shares[:3] if x)
            rows.append(
                ["" if at else name, each.channel, percent(each.scorable_share), faults or "None"]
            )
    return section(
        "Signal quality",
        table("llrw", ["Recording", "Channel", "Scorable", "Faults"], rows),
        note(
            f"Only the worst {_MOST_CHANNELS_LISTED} channels of a recording are listed." * is_cut
        ),
    )


def deviations(session: Session, found: Iterable[str] = ()) -> list[Block]:
    """Those that Auricle `found`, then the casebook's deviations and adverse events."""
    logged = session.deviations.filter(is_void=False).order_by("pk")
    events = adverse_events_at(session)
    lines = [*found, *(f"{'Major. ' * each.is_major}{each.notes}" for each in logged)]
    harms = (f"{x.term} ({x.severity}{', serious' * x.is_serious})" for x in events)
    return [
        *section("Deviations from the protocol", bullets(lines) or text("None is on record.")),
        *section("Adverse events", bullets(harms)),
    ]


def model_evidence(runs: Iterable[Run]) -> list[Block]:
    blocks: list[Block | None] = []
    for card in (each.model.card for each in runs if each.model):
        rows = (
            [
                data,
                "; ".join(
                    f"{x.measure} {two_places(x.value)} ({two_places(x.baseline_value)})"
                    for x in own
                ),
            ]
            for data, own in groupby(card.figures, key=lambda each: each.data)
        )
        blocks += [
            text(f"{card.name} {card.version} is {card.evidence}. {card.purpose}"),
            bullets(card.limits),
            note(card.evaluation),
            table("ww", ["Tested on", f"Result (and that of “{'; '.join(card.baselines)}”)"], rows),
        ]
    return section("Evidence for the model", *blocks)


def model_facts(runs: Iterable[Run]) -> list[tuple[str, str]]:
    return [("Model", f"{x.model}, {x.model.card.evidence}") for x in runs if x.model]


def sources(named: Iterable[tuple[str, Recording, Run | None, FinalScoring | None]]) -> list[Block]:
    return section("Sources", facts((name, "\n".join(_source(*rest))) for name, *rest in named))  # type: ignore[arg-type]


def _source(recording: Recording, run: Run | None, final: FinalScoring | None) -> Iterator[str]:
    if final:
        submitted = moment(final.submission.submitted_at, recording.owning_study.time_zone)
        yield f"{final.review}: annotation set {final.annotation_set.pk}, final since {submitted}."
    if run:
        made = f"Run {run.pk} on recording {run.recording_id}, method {run.method_version}"
        yield f"{made}. Channels: {', '.join(channels_used(run))}."
        if run.model:
            yield f"Model {run.model}, SHA-256 {run.model.card.sha256[:16]}…"
        if settings := parameter_rows(run):
            yield "; ".join(f"{label}: {value}" for label, value in settings) + "."
    yield f"File SHA-256 {recording.sha256}"


def plain_scoring(is_reviewed: bool) -> str:
    if is_reviewed:
        return "A member of the team checked the recordings."
    return (
        "A computer program read the recordings, and not all were checked by a person. It can be "
        "wrong."
    )
