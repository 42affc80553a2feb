"""The protocols a session can follow. Each lives in an app of its own, named here by path."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Protocol:
    """The `on_` hooks run in the transaction that makes the change; a new rate or start retimes.

    `recording_marks` gives the (seconds, label) pairs that the viewer draws on a recording, and
    `epoch_origin` the time in it from which scorers' epochs count. Reviews are of the `analysis`;
    a scorer with proposals starts on `triage_url_name` if there is one. Recordings go to scorers
    only if the protocol `is_scored`. `report` is a key of `reports.kinds`.
    """

    title: str
    short_title: str
    session_url_name: str
    on_recording_confirmed: str
    on_recording_set_aside: str
    analysis: str
    on_recording_moved: str = f"{__name__}.nothing_to_follow"
    on_recording_retimed: str = f"{__name__}.nothing_to_follow"
    recording_marks: str = f"{__name__}.no_marks"
    epoch_origin: str = f"{__name__}.from_the_start"
    triage_url_name: str = ""
    is_scored: bool = True
    report: str = ""


def nothing_to_follow(recording: object) -> None:
    """For a session whose figures are worked out afresh from its recordings each time."""


def no_marks(recording: object) -> list[tuple[float, str]]:
    return []


def from_the_start(recording: object) -> float:
    return 0.0


def _of_pressure(
    title: str, short_title: str, page: str = "session", analysis: str = "bp"
) -> Protocol:
    return Protocol(
        title=title,
        short_title=short_title,
        session_url_name=f"pressure:{page}",
        on_recording_confirmed="webapp.blood_pressure.hooks.recording_adopt",
        on_recording_set_aside="webapp.blood_pressure.hooks.recording_release",
        on_recording_moved="webapp.blood_pressure.hooks.recording_follow",
        on_recording_retimed="webapp.blood_pressure.hooks.recording_follow",
        recording_marks="webapp.blood_pressure.hooks.cuff_marks",
        analysis=analysis,
        is_scored=False,
        report="pressure" if analysis == "bp" else "",
    )


PROTOCOLS = {
    "mwt": Protocol(
        title="Maintenance of Wakefulness Test",
        short_title="MWT",
        session_url_name="mwt:session",
        on_recording_confirmed="webapp.mwt.services.recording_adopt",
        on_recording_set_aside="webapp.mwt.services.recording_release",
        on_recording_moved="webapp.mwt.services.recording_follow",
        on_recording_retimed="webapp.mwt.services.recording_retimed",
        recording_marks="webapp.mwt.results.recording_marks",
        epoch_origin="webapp.mwt.results.first_lights_out_s",
        analysis="microsleep",
        report="mwt",
    ),
    "seizures": Protocol(
        title="Seizure monitoring",
        short_title="Monitoring",
        session_url_name="seizures:session",
        on_recording_confirmed="webapp.seizures.hooks.recording_adopt",
        on_recording_set_aside="webapp.seizures.hooks.recording_release",
        recording_marks="webapp.seizures.hooks.diary_marks",
        analysis="seizures",
        report="seizures",
        triage_url_name="seizures:triage",
    ),
    "pressure": _of_pressure("Blood pressure: single or repeated readings", "Blood pressure"),
    "dialysis": _of_pressure("Blood pressure during dialysis", "Dialysis"),
    "ambulatory": _of_pressure("Ambulatory blood pressure", "Ambulatory BP"),
    "validation": _of_pressure("Validation of a blood-pressure device", "Validation"),
    "placement": _of_pressure(
        "Placement of a pulse sensor", "Placement", "placement_session", "pulse"
    ),
    "sensors": Protocol(
        title="Sensor study: eye events, motion and bench tests",
        short_title="Sensor study",
        session_url_name="sensors:session",
        on_recording_confirmed="webapp.sensors.hooks.recording_adopt",
        on_recording_set_aside="webapp.sensors.hooks.recording_release",
        analysis="eyes",
    ),
}


def protocol_choices() -> list[tuple[str, str]]:
    return [(key, protocol.title) for key, protocol in PROTOCOLS.items()]


def protocols_of(analysis: str) -> list[str]:
    return [key for key, protocol in PROTOCOLS.items() if protocol.analysis == analysis]
