"""One deflation: its plots, and a clinician's decision."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.http import HttpResponse

from webapp.accounts.models import SignedInRequest
from webapp.blood_pressure import services, wording
from webapp.blood_pressure.forms import DecisionForm
from webapp.blood_pressure.models import Deflation, Method, Verdict
from webapp.blood_pressure.readings import Reading, Source, State
from webapp.blood_pressure.results import SessionResult
from webapp.common.forms import form_page, posted
from webapp.studies.access import Permission, fetch


def measurement(request: SignedInRequest, pk: int) -> HttpResponse:
    needed = [Permission.REVIEW_PRESSURES] * (request.method == "POST")
    row, access = fetch(request.user, Deflation, pk, *needed)
    result = SessionResult.of(row.run.recording.session)
    reading = services.reading_of(row, result)
    measured = [each for each in result.readings if each.deflation]
    at = measured.index(reading) if reading else 0
    waiting = [
        x
        for x in (*measured[at + 1 :], *measured[:at])
        if x.state in (State.AUTOMATIC, State.QUESTIONED)
    ]
    decisions = list(row.decisions.select_related("created_by").order_by("-pk"))
    proposed = row.by(result.rules.method)
    points = reading.raw if reading else proposed
    initial: dict[str, Any] = {"verdict": decisions[0].verdict if decisions else Verdict.ACCEPTED}
    initial |= {f"{name}_mmhg": value for name, value in points._asdict().items()} if points else {}
    is_published = (reading.method if reading else result.rules.method) == Method.PUBLISHED
    return form_page(
        request,
        DecisionForm(posted(request), initial=initial),
        partial(services.deflation_decide, row, user=request.user),
        then=waiting[0].url if waiting else result.session.get_absolute_url(),
        saved="The decision was saved."
        + " This is the next measurement to review." * bool(waiting),
        version=str(len(decisions)),
        template="blood_pressure/measurement.html",
        access=access,
        session=result.session,
        zone=access.study.time_zone,
        row=row,
        run=row.run,
        reading=reading,
        number=at + 1,
        count=len(measured),
        earlier=measured[at - 1] if reading and at else None,
        later=measured[at + 1] if reading and at + 1 < len(measured) else None,
        decisions=decisions,
        by_method=[
            (Method.ENVELOPE.label, row.by(Method.ENVELOPE)),
            (Method.PUBLISHED.label, row.by(Method.PUBLISHED)),
        ],
        pair=next((each for each in result.pairs if each.device is reading), None),
        cautions=list(_cautions(row, reading)),
        chart={
            "trace": row.trace,
            "points": points and points._asdict(),
            "proposed": proposed and proposed._asdict(),
            "isInEar": row.is_in_ear,
            "isPublished": is_published,
        },
    )


def _cautions(row: Deflation, reading: Reading | None) -> Iterator[str]:
    if reading is None:
        yield (
            "This is in no result: a newer run replaced it, or its recording was changed or set "
            "aside."
        )
        return
    if reading.state in (State.FAILED, State.QUESTIONED):
        yield f"{reading.state.capitalize()}: {reading.note[0].lower()}{reading.note[1:]}"
    if reading.pressures and reading.source is Source.UNCALIBRATED:
        yield wording.UNCALIBRATED
    if reading.is_beyond_calibration:
        yield "It is beyond the pressures that the calibration was fitted on."
    if reading.raw and row.top_mmhg and row.top_mmhg < reading.raw.systolic:
        yield "The pressure did not reach systolic, which is extrapolated and so less certain."
