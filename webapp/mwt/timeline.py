"""What the page and the PDF plot for a trial, in minutes from lights-out."""

from math import ceil, floor
from typing import Any

from django.urls import reverse

from signal_engine.clinical.mwt import Outcome
from signal_engine.clinical.stages import SLEEP_STAGES
from signal_engine.core.recording import Span
from signal_engine.core.spans import merged
from webapp.analysis.models import Run
from webapp.common.api import json_numbers
from webapp.mwt.results import ScoredTrial, SessionResult

_PLOTTED = {
    "microsleep": ("microsleep",),
    "sleep": ("sleep", *SLEEP_STAGES),
    "unscorable": ("unscorable",),
}


def timelines(result: SessionResult) -> dict[str, Any]:
    return {
        "length_min": result.protocol.trial_length_min,
        "trials": [line for scored in result.trials if (line := _timeline(scored))],
    }


def _timeline(scored: ScoredTrial) -> dict[str, Any] | None:
    if (result := scored.result) is None:
        return None
    window = result.window
    step_s, probability = _probability(scored.run, window)
    latency_s = result.sleep_latency_s if result.outcome is Outcome.FELL_ASLEEP else None
    return {
        "number": scored.trial.number,
        "viewer_url": reverse("viewer:page", args=[scored.trial.recording_id]),
        "lights_out_s": window.onset_s,
        "end_min": window.duration_s / 60,
        "step_min": step_s / 60,
        "probability": probability,
        "sleep_onset_min": None if latency_s is None else latency_s / 60,
        "events": [
            {
                "label": label,
                "onset_min": max(span.onset_s - window.onset_s, 0) / 60,
                "duration_min": span.overlap_s(window) / 60,
            }
            for label, scored_as in _PLOTTED.items()
            for span in merged(event for event in scored.events if event.label in scored_as)
        ],
    }


def _probability(run: Run | None, window: Span) -> tuple[float, list[float | None]]:
    """People can score what the machine could not."""
    if run is None:
        return 1, []
    series = run.series.get(name="sleep_probability")
    first, stop = floor(window.onset_s / series.step_s), ceil(window.end_s / series.step_s)
    return series.step_s, json_numbers(series.values[first:stop])
