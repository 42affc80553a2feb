"""The few figures of a run that answer its question."""

import re
from dataclasses import dataclass
from typing import Any

from signal_engine.registry import ANALYSES, Analysis
from webapp.accounts.models import User
from webapp.analysis import display
from webapp.analysis.models import Run
from webapp.analysis.services import runs_newest_first
from webapp.common.formatting import Headline
from webapp.recordings.models import Recording
from webapp.studies.access import unhidden

_LEADING = {
    "eyes": (
        "blinks_per_min",
        "median_blink_ms",
        "rapid_movements_per_min",
        "slow_movements_per_min",
    ),
    "motion": ("span_count", "treated_s", "power_removed_db"),
    "eda": ("mean_level_us", "responses_per_min", "mean_response_us"),
    "alpha": ("alpha", "alpha_rise_db", "peak_hz", "frame_auc"),
    "alignment": ("ncc", "chance_ncc", "offset_s", "drift_ppm"),
    "suppression": ("suppression_db", "in_delta_db", "in_alpha_db", "at_mains_db"),
    "noise": ("band_rms", "median_density_per_root_hz", "mains_hz", "mains_rms"),
    "impedance": ("impedance_kohm", "highest_kohm", "high_impedance_s"),
}


@dataclass(frozen=True)
class Finding:
    """The newest run of an analysis, if there is one."""

    analysis: Analysis
    run: Run | None

    @property
    def headlines(self) -> list[Headline]:
        if (
            not (self.run and self.run.model and self.run.fits_time_axis)
            or self.run.has_lost_second
        ):
            return []
        summary = self.run.summary
        figures = (
            display.figure(x, summary.get(x), summary.get("unit", ""))
            for x in _LEADING[self.run.kind]
        )
        return [_headline(*each) for each in figures]

    @property
    def charts(self) -> list[Any]:
        found = getattr(self.run, "explanation", None) if self.headlines else None
        return found.charts[:1] if found else []

    @property
    def viewer_url(self) -> str:
        return display.viewer_url(self.run) if self.run else ""


def _headline(name: str, text: str) -> Headline:
    """A unit goes under its number."""
    if parts := re.fullmatch(r"([+−]?[\d.]+) (\D+)", text):
        return Headline(name, *parts.groups())
    return Headline(name, text[:1].upper() + text[1:], "")


def findings(recording: Recording, user: User, *, of_bench: bool) -> list[Finding]:
    """Every bench test, run or not; or the other analyses that were run."""
    runs = unhidden(user, runs_newest_first(recording).filter(kind__in=_LEADING))
    newest = {each.kind: each for each in reversed(runs)}
    own = (ANALYSES[each] for each in _LEADING if ANALYSES[each].is_bench_test == of_bench)
    return [Finding(each, newest.get(each.kind)) for each in own if of_bench or each.kind in newest]
