"""Reads the columns that a plan names, and places their rows in time."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count, check_rate
from device_bridge.formats.delimited.markers import Markers
from device_bridge.formats.delimited.plan import Plan, no_data
from device_bridge.formats.delimited.stamps import Unbroken
from device_bridge.formats.spill import Spill, storable
from device_bridge.formats.timing.axis import inferred_rate_hz, onset_of, segments_between
from device_bridge.formats.timing.clock import Clock, clock_of, fit_stretches, mean_rate_hz
from device_bridge.formats.timing.counter import counted_breaks, find_counting
from device_bridge.limits import MAX_CHANNELS
from device_bridge.questions import answered_rate_hz
from device_bridge.tables import Table
from device_bridge.tables.blocks import Block, read_blocks
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress

# Clocks and crystals differ by far less than this share; more means that the rate is wrong.
_RATE_DISAGREEMENT = 0.03


def read_planned(table: Table, plan: Plan, progress: Progress) -> Recording:
    check_count(len(plan.signals), MAX_CHANNELS, "channels")
    if plan.rate_hz is not None:
        check_rate(plan.rate_hz, "its signals")
    rows = _Rows(table, plan)
    for block in read_blocks(table, progress):
        rows.add(block)
    if not rows.signals.row_count:
        raise no_data()
    return rows.recording()


class _Rows:
    def __init__(self, table: Table, plan: Plan) -> None:
        self._table, self._plan, self._notes = table, plan, table.notes
        self.signals = Spill(len(plan.signals))
        self._timing = Spill(2)  # timestamp and counter
        self._unbroken = Unbroken(plan.stamps.wrap_s if plan.stamps else None)
        self._markers = {column: Markers(plan.holds_markers) for column in plan.markers}

    def add(self, block: Block) -> None:
        plan = self._plan
        block = self._without_broken_rows(block)
        values = storable(np.column_stack([block.numbers(each.column) for each in plan.signals]))
        blank = np.full(len(values), np.nan)
        times_s = self._unbroken.continued(plan.stamps.seconds(block) if plan.stamps else blank)
        counts = blank if plan.counter is None else storable(block.numbers(plan.counter))
        is_missing = np.isnan(values)
        is_sample = ~(is_missing.all(axis=1) & plan.has_event_rows)
        samples = self.signals.row_count + np.cumsum(is_sample) - is_sample
        for column, markers in self._markers.items():
            markers.add(block.texts(column), samples, times_s)
        self._tally("Cells without a value are missing samples", block, is_missing.T & is_sample)
        self.signals.append(values[is_sample])
        self._timing.append(np.column_stack([times_s, counts])[is_sample])

    def _without_broken_rows(self, block: Block) -> Block:
        layout = self._table.layout
        is_short = block.cell_counts < min(layout.usual_cells, layout.width)
        if self._plan.counter is None or self._plan.holds_markers:
            is_short &= block.cell_counts <= max(each.column for each in self._plan.signals)
            if not self._plan.has_event_rows:
                self._tally("Rows with too few cells were read from the left", block, is_short)
            return block
        # A device writes whole rows, so a short one is damaged; its counter will show the loss.
        if not self._plan.stamps:
            is_short &= block.cell_counts <= self._plan.signals[-1].column
        self._tally("Rows that are cut short were left out", block, is_short)
        return block.only(~is_short)

    def _tally(self, repair: str, block: Block, applies: NDArray[np.bool_]) -> None:
        if applies.any():
            line = block.lines[np.atleast_2d(applies).any(axis=0).argmax()]
            self._notes.tally(repair, int(line), int(applies.sum()))

    def recording(self) -> Recording:
        plan, count = self._plan, self.signals.row_count
        rate_hz, breaks = self._rate_and_breaks()
        segments = segments_between(breaks, count, rate_hz, self._notes)
        times_s = self._timing.column(0)

        def onset_s(sample: int, time_s: float) -> float:
            sample = min(sample, count - 1)
            early_s = float(times_s[sample : sample + 1][0]) - time_s
            return onset_of(sample, segments, rate_hz) - round(early_s, 6)

        annotations = [
            each
            for markers in self._markers.values()
            for each in markers.annotations(onset_s, rate_hz, count)
        ]
        return Recording(
            channels=tuple(
                signal.channel(self.signals.column(index), rate_hz, segments)
                for index, signal in enumerate(plan.signals)
            ),
            start=plan.start,
            annotations=tuple(sorted(annotations, key=lambda each: each.onset_s)),
            format=plan.format,
            warnings=tuple(self._notes),
        )

    def _rate_and_breaks(self) -> tuple[float, dict[int, int | None]]:
        times_s, counter = self._timing.column(0), self._timing.column(1)
        clock = clock_of(times_s)
        rate_hz = self._plan.rate_hz
        if rate_hz and (counting := find_counting(counter)):
            if clock:
                self._compare_rates(clock, rate_hz, sorted(clock.breaks()))
                clock = Clock(times_s, replace(clock.pace, period_s=1 / rate_hz))
            return rate_hz, counted_breaks(counter, counting, clock, rate_hz)
        if clock is None:
            why = "The timestamps do not advance at one rate."
            return rate_hz or answered_rate_hz(why, self._table.answers), {}
        lost_s = clock.breaks()
        if rate_hz:
            self._compare_rates(clock, rate_hz, list(lost_s))
        rate_hz = rate_hz or inferred_rate_hz(clock, list(lost_s), self._notes)
        return rate_hz, {
            sample: round(seconds * rate_hz) if seconds > 0 else None
            for sample, seconds in lost_s.items()
        }

    def _compare_rates(self, clock: Clock, rate_hz: float, breaks: list[int]) -> None:
        measured_hz = mean_rate_hz(fit_stretches(clock, breaks))
        is_long_enough = len(clock.times_s) / rate_hz > 20 * clock.pace.tolerance_s
        if is_long_enough and abs(measured_hz / rate_hz - 1) > _RATE_DISAGREEMENT:
            self._notes.add(
                f"The rate was taken as {rate_hz:g} Hz, but the timestamps give {measured_hz:.4g} "
                "rows a second: samples were lost, or the rate is wrong."
            )
