"""What the page and the PDF plot for a trial, in minutes from lights-out."""

from math import ceil, floor
from typing import Any

from django.urls import reverse

from signal_engine.clinical.mwt import AASM_RULES, Outcome
from webapp.common.api import json_numbers
from webapp.mwt.results import ScoredTrial, SessionResult


def timelines(result: SessionResult) -> dict[str, Any]:
    return {
        "length_min": AASM_RULES.trial_length_s / 60,
        "trials": [line for scored in result.trials if (line := _timeline(scored))],
    }


def _timeline(scored: ScoredTrial) -> dict[str, Any] | None:
    run, result = scored.run, scored.result
    if run is None or result is None:
        return None
    window = result.window
    series = run.series.get(name="sleep_probability")
    first, stop = floor(window.onset_s / series.step_s), ceil(window.end_s / series.step_s)
    latency_s = result.sleep_latency_s if result.outcome is Outcome.FELL_ASLEEP else None
    return {
        "number": scored.trial.number,
        "viewer_url": reverse("analysis:viewer", args=[scored.trial.recording_id]),
        "lights_out_s": window.onset_s,
        "end_min": window.duration_s / 60,
        "step_min": series.step_s / 60,
        "probability": json_numbers(series.values[first:stop]),
        "sleep_onset_min": None if latency_s is None else latency_s / 60,
        "events": [
            {
                "label": event.label,
                "onset_min": max(event.onset_s - window.onset_s, 0) / 60,
                "duration_min": event.overlap_s(window) / 60,
            }
            for event in scored.events
        ],
    }
