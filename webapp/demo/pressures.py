"""The simulated blood-pressure study: a calibration, each protocol, and a sensor's placement."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from device_bridge.simulators.pressure import (
    RATE_HZ,
    Cycle,
    Person,
    Trouble,
    one_after_another,
    simulate_cycle,
    simulate_ppg,
    write_recording,
)
from signal_engine.core.recording import Channel, Recording, Role
from webapp.common.api_client import ApiClient
from webapp.demo.reviews import wait_for_run

STUDY = {
    "code": "DEMO-BP",
    "title": "Simulated blood-pressure study",
    "description": "Every subject, signal and reading here is simulated.",
    "is_simulated": True,
}
_DEVICE = "EBP-SIM"
_PEOPLE = [
    Person(systolic, diastolic, pulse_bpm, stiffness, balloon_offset_mmhg=22)
    for systolic, diastolic, pulse_bpm, stiffness in (
        (146, 92, 72, 1.4),
        (112, 70, 64, 0.9),
        (128, 82, 76, 1.1),
        (158, 94, 68, 1.6),
        (104, 66, 82, 1),
        (134, 86, 58, 1.2),
    )
]
_CALIBRATED_ON = 2
_APART_S = 180
_DIALYSIS_SYSTOLIC = (
    152,
    148,
    143,
    141,
    134,
    131,
    None,
    118,
    104,
    86,
    101,
    112,
    117,
    121,
    119,
    126,
    129,
)
_NOISE_BY_PLACE = {"P1": 3, "P2": 0.7, "P3": 1.8, "P4": 5}


class _Study:
    def __init__(self, api: ApiClient, study: int, today: date) -> None:
        self.api, self.study, self.today = api, study, today
        self.random = np.random.default_rng(0)

    def session(
        self, number: int, protocol: str, days_ago: int, clock: time
    ) -> tuple[int, datetime]:
        fields = {"code": f"SIM-{201 + number}", "sex": "male" if number % 2 else "female"}
        subject = self.api.ensure("subjects/", {"study": self.study}, "code", fields)["id"]
        day = self.today - timedelta(days=days_ago)
        fields = {"protocol": protocol, "date": day.isoformat()}
        session = self.api.ensure("sessions/", {"subject": subject}, "protocol", fields)["id"]
        return session, datetime.combine(day, clock, UTC)

    def cuffs(self, session: int, rows: Sequence[tuple[datetime, float, float, float]]) -> None:
        """Each row has a time, two pressures and a pulse, to which some scatter is added."""
        lines = ["date time,systolic,diastolic,pulse"]
        for moment, *values in rows:
            scattered = (f"{x:.0f}" for x in values + self.random.normal(0, 2, 3).clip(-3, 3))
            lines.append(",".join([moment.isoformat(), *scattered]))
        if not self.api.rows(f"pressure/cuff-readings/?session={session}"):
            self.api.send_file(
                f"pressure/sessions/{session}/table/", "simulated.csv", "\n".join(lines).encode()
            )

    def upload(self, session: int, recording: Recording, start: datetime) -> int:
        with tempfile.TemporaryDirectory() as folder:
            write_recording(
                path := Path(folder) / f"session{session}_simulated.edf", recording, start
            )
            key: int = self.api.upload(session, path)["id"]
        self.api.send("POST", f"recordings/{key}/confirm/")
        return key

    def paired(self, number: int, protocol: str, troubles: Sequence[Trouble]) -> int:
        """The cuff and the ear in turn."""
        person, (session, start) = (
            _PEOPLE[number],
            self.session(number, protocol, 12 - number, time(10)),
        )
        self.api.send("PATCH", f"pressure/sessions/{session}/plan/", device=_DEVICE)
        cycle = Cycle(person.systolic_mmhg + 25, person.diastolic_mmhg - 35, noise=3)
        cycles = [
            simulate_cycle(person, replace(cycle, trouble=x), in_ear=True, seed=10 * number + at)
            for at, x in enumerate(troubles)
        ]
        moments = (start + timedelta(seconds=_APART_S * at - 60) for at in range(len(cycles) + 1))
        self.cuffs(
            session,
            [(x, person.systolic_mmhg, person.diastolic_mmhg, person.pulse_bpm) for x in moments],
        )
        return self.upload(
            session, one_after_another(cycles, [_APART_S * at for at in range(len(cycles))]), start
        )

    def dialysis(self) -> None:
        session, start = self.session(0, "dialysis", 3, time(8))
        rows = [
            (start + timedelta(minutes=15 * at), x, 24 + 0.42 * x, 130 - 0.38 * x)
            for at, x in enumerate(_DIALYSIS_SYSTOLIC)
            if x
        ]
        self.cuffs(session, rows)
        noted: dict[str, Any] = {
            "noted_at": (start + timedelta(minutes=137)).isoformat(),
            "kinds": ["dizziness", "cramps"],
        }
        self.api.ensure(
            "pressure/symptoms/",
            {"session": session},
            "intervention",
            noted | {"intervention": "fluid"},
        )

    def ambulatory(self) -> None:
        session, start = self.session(0, "ambulatory", 6, time(9))
        rows, moment = [], start
        while moment <= start + timedelta(hours=24):
            is_asleep = not 7 <= moment.hour < 23
            swing = self.random.normal(0, 6) - 11 * is_asleep
            if self.random.random() > 0.08:
                rows.append((moment, 143 + swing, 88 + 0.7 * swing, 75 + swing))
            moment += timedelta(minutes=30 if is_asleep else 20)
        self.cuffs(session, rows)

    def placement(self, number: int) -> None:
        session, start = self.session(number, "placement", 14, time(11))
        channels = (
            Channel.from_array(
                simulate_ppg(_PEOPLE[number], 30, noise=x, seed=number),
                rate_hz=RATE_HZ,
                label=f"PPG {name}",
                role=Role.PPG,
            )
            for name, x in _NOISE_BY_PLACE.items()
        )
        self.upload(session, Recording(tuple(channels)), start)


def upload_study(apis: Mapping[str, ApiClient], study: int, today: date) -> None:
    api, clean = apis["admin"], [Trouble.NONE] * 3
    demo = _Study(api, study, today)
    for_calibration = [
        demo.paired(0, "pressure", [Trouble.MOTION, *clean]),
        demo.paired(1, "pressure", clean),
    ]
    for number in range(_CALIBRATED_ON, len(_PEOPLE)):
        demo.paired(
            number, "validation", [*clean, Trouble.SLIP] if number == _CALIBRATED_ON else clean
        )
    demo.dialysis()
    demo.ambulatory()
    for number in range(3):
        demo.placement(number)
    for recording in for_calibration:
        wait_for_run(api, recording)
    sessions = [
        x["id"] for x in api.rows(f"sessions/?study={study}") if x["protocol"] == "pressure"
    ]
    measured = [
        x["id"]
        for key in sessions
        for x in api.rows(f"pressure/measurements/?session={key}")
        if not x["refusal"]
    ]
    fields = {"device": _DEVICE, "deflations": measured, "degree": 0, "reason": "Simulated"}
    apis["clinician"].ensure("pressure/calibrations/", {"study": study}, "device", fields)
