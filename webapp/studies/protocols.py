"""The protocols a session can follow. Each lives in an app of its own, named here by path."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Protocol:
    """The `on_` hooks run in the transaction that makes the change; a new rate or start retimes.

    `recording_marks` gives the (seconds, label) pairs that the viewer draws on a recording, and
    `epoch_origin` the time in it from which scorers' epochs count.
    """

    title: str
    short_title: str
    session_url_name: str
    on_recording_confirmed: str
    on_recording_set_aside: str
    on_recording_moved: str
    on_recording_retimed: str
    recording_marks: str
    epoch_origin: str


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
    ),
}


def protocol_choices() -> list[tuple[str, str]]:
    return [(key, protocol.title) for key, protocol in PROTOCOLS.items()]
