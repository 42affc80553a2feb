"""The simulated sensor study: eye events, motion removal, skin conductance and a bench test."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from device_bridge.simulators import sensors
from signal_engine.core.recording import Annotation, Channel, Role
from signal_engine.eyes.calibration import SCRIPT
from webapp.common.api_client import ApiClient

STUDY = {
    "code": "DEMO-SENSOR",
    "title": "Simulated sensor study",
    "description": "Every subject and signal here is simulated.",
    "is_simulated": True,
}
_EYES_S = 240
_RESPONSES_US = ((20, 0.4), (47, 0.25), (50, 0.5), (110, 0.15), (165, 0.7), (200, 0.3))


def upload_study(api: ApiClient, study: int, today: date) -> None:
    day = today - timedelta(days=2)
    subject = api.ensure("subjects/", {"study": study}, "code", {"code": "SIM-301"})["id"]
    fields = {"visit": "Baseline", "date": day.isoformat(), "protocol": "sensors"}
    session = api.ensure("sessions/", {"subject": subject}, "visit", fields)["id"]

    def upload(name: str, hour: int, channels: Sequence[Channel]) -> int:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"{name}_simulated.edf"
            sensors.write_channels(path, channels, datetime.combine(day, time(hour)))
            recording: int = api.upload(session, path)["id"]
        api.send("POST", f"recordings/{recording}/confirm/")
        return recording

    def run(recording: int, kind: str, second: int | None = None, **parameters: Any) -> None:
        fields = {"kind": kind, "parameters": parameters, "second_recording": second}
        api.ensure("runs/", {"recording": recording}, "kind", fields)

    bench, reference = sensors.simulate_bench(120, lead_s=12, kohm=7.5, seed=0)
    ear, scalp = upload("ear", 9, bench.channels), upload("scalp", 9, reference.channels)
    run(ear, "alpha", open_until_s=60, closed_from_s=60)
    run(ear, "alignment", scalp)
    run(ear, "suppression", without_channel="Ear plain", with_channel="Ear")
    run(ear, "noise")
    run(ear, "impedance", carrier_channel="Ear carrier")
    upload("forehead", 10, _forehead())
    upload("oral", 11, sensors.simulate_oral(120, (12, 41, 70, 98), seed=0)[0].recording.channels)


def _forehead() -> list[Channel]:
    """The calibration, and then a rest."""
    random = np.random.default_rng(0)
    onsets_s = 80 + np.cumsum(random.uniform(2.2, 6, 36))
    labels = random.choice(["blink", "gaze_left", "gaze_right"], len(onsets_s), p=[0.8, 0.1, 0.1])
    cues = [replace(each, onset_s=each.onset_s + 5) for each in SCRIPT]
    cues += [Annotation(x, 1, str(label)) for x, label in zip(onsets_s, labels, strict=True)]
    return [
        sensors.channel_of(sensors.simulate_eog(cues, _EYES_S, seed=0), "EOG", Role.EOG),
        sensors.channel_of(
            sensors.simulate_skin(_EYES_S, _RESPONSES_US, seed=0), "EDA", Role.EDA, "uS"
        ),
    ]
