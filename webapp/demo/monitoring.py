"""The simulated seizure study: raw and compressed recordings, reviews, a diary and a trial."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from device_bridge import read_recording
from device_bridge.formats.pros.writer import header_for, pros_records
from device_bridge.simulators.files import write_simulated
from device_bridge.simulators.seizures import simulate_monitoring
from signal_engine.core.recording import Annotation, Span
from signal_engine.patterns.device import Device
from signal_engine.patterns.kinds import Pattern
from webapp.common.api_client import ApiClient
from webapp.demo.reviews import wait_for_run

STUDY = {
    "code": "DEMO-SZ",
    "title": "Simulated seizure study",
    "description": "Every subject, signal, scoring and diary entry here is simulated.",
    "is_simulated": True,
}
_LENGTH_S = 30 * 60
_FIRST_DAYS_AGO = 4
_TYPES = {
    Pattern.ICTL: "focal seizure",
    Pattern.ABSZ: "absence seizure",
    Pattern.TCSZ: "tonic-clonic seizure",
}


@dataclass(frozen=True)
class _Recording:
    """`events` are a minute, a length in seconds, a pattern and a size."""

    day: int
    start: time
    events: tuple[tuple[float, int, Pattern, float], ...]
    scorer: str = ""
    is_final: bool = False
    is_compressed: bool = False

    @property
    def truth(self) -> list[Annotation]:
        return [
            Annotation(60 * at, length_s, kind, size) for at, length_s, kind, size in self.events
        ]


_FOCAL, _ABSENCE, _CONVULSION = _TYPES
_MIXED = (
    (2, 40, Pattern.CHEW, 1),
    (5, 45, _FOCAL, 1),
    (9, 12, _FOCAL, 0.3),
    (12, 60, _CONVULSION, 0.7),
    (16, 30, Pattern.MUSC, 1),
    (19, 14, _FOCAL, 0.22),
    (22, 20, _FOCAL, 0.5),
    (26, 8, _FOCAL, 0.35),
)
_RECORDINGS = {
    "SIM-101": (
        _Recording(0, time(6, 40), ((8, 50, _FOCAL, 1), (24, 35, _FOCAL, 0.8)), "clinician", True),
        _Recording(1, time(22, 10), _MIXED, "scorer"),
        _Recording(
            2, time(7, 5), ((6, 55, _FOCAL, 1), (20, 30, Pattern.CHEW, 1)), is_compressed=True
        ),
    ),
    "SIM-102": (
        _Recording(
            0, time(14), tuple((x, 14, _ABSENCE, 1) for x in (4, 11, 23)), "clinician", True
        ),
    ),
}
_DIARY = (
    (0, "06:50", "subject", "Rising feeling in the stomach."),
    (1, "22:20", "witness", "Stiff, then jerking."),
    (2, "16:30", "subject", ""),
)


def upload_study(apis: Mapping[str, ApiClient], study: int, today: date) -> None:
    api, first_day = apis["admin"], today - timedelta(days=_FIRST_DAYS_AGO)
    uploaded: list[tuple[int, _Recording]] = []
    subjects = []
    for code, plans in _RECORDINGS.items():
        subjects.append(api.ensure("subjects/", {"study": study}, "code", {"code": code})["id"])
        fields = {"visit": "Baseline", "date": first_day.isoformat(), "protocol": "seizures"}
        session = api.ensure("sessions/", {"subject": subjects[-1]}, "visit", fields)["id"]
        for plan in plans:
            start = datetime.combine(first_day + timedelta(days=plan.day), plan.start)
            uploaded.append((_upload(api, session, plan, start, len(uploaded)), plan))
    for day, at, reporter, notes in _DIARY:
        when = (first_day + timedelta(days=day)).isoformat()
        entry = {"date": when, "time": at, "within_min": 10, "reporter": reporter, "notes": notes}
        api.ensure("seizures/diary/", {"subject": subjects[0]}, "date", entry)
    for recording, plan in uploaded:
        if plan.scorer:
            _review(apis, recording, plan)
    if not api.rows(f"pros/trials/?study={study}"):
        api.send("POST", "pros/trials/", recording=uploaded[0][0])


def _upload(api: ApiClient, session: int, plan: _Recording, start: datetime, seed: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"monitoring{seed + 1}_simulated.edf"
        write_simulated(path, simulate_monitoring(_LENGTH_S, plan.truth, seed=seed), start)
        if plan.is_compressed:
            channels, device = read_recording(path).channels, Device()
            records = pros_records(header_for(device, channels, start), device.run(channels))
            (path := path.with_suffix(".pros")).write_bytes(b"".join(records))
        recording: int = api.upload(session, path)["id"]
    api.send("POST", f"recordings/{recording}/confirm/")
    return recording


def _review(apis: Mapping[str, ApiClient], recording: int, plan: _Recording) -> None:
    """A candidate is given the type of the simulated seizure that it overlaps, or is rejected."""
    coordinator, scorer = apis["coordinator"], apis[plan.scorer]
    wait_for_run(coordinator, recording)
    fields = {"mode": "correct", "scorers": [plan.scorer]}
    (part,) = coordinator.ensure("reviews/", {"recording": recording}, "mode", fields)[
        "assignments"
    ]
    if not plan.is_final or part["status"] != "open":
        return
    path, edits = f"assignments/{part['id']}/marks/", []
    for mark in scorer.send("GET", path)["marks"]:
        span = Span(mark["onset_s"], mark["duration_s"])
        label = next((_TYPES.get(Pattern(x.label)) for x in plan.truth if x.overlap_s(span)), None)
        ruling = {"verdict": "accepted", "label": label} if label else {"verdict": "rejected"}
        edits.append({"id": "simulated", "key": mark["key"], "values": mark | ruling})
    revision = scorer.send("POST", path, edits=edits)["revision"]
    scorer.send("POST", f"assignments/{part['id']}/submit/", revision=revision)
