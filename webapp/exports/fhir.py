"""Blood pressures and signed reports as one FHIR R4 bundle."""

import base64
import json
import uuid
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any

from signal_engine.clinical.pressure_categories import whole
from webapp.blood_pressure.readings import Reading, Source, State
from webapp.exports.result_tables import pressure_results
from webapp.exports.scope import Person, Scope
from webapp.reports.downloads import frozen_pdf
from webapp.reports.models import Report
from webapp.reports.pdf import Copy
from webapp.reports.services import changes_since_signing
from webapp.studies.models import Session

Resource = dict[str, Any]

_TERMS = "http://terminology.hl7.org/CodeSystem"
_PROFILES = "http://hl7.org/fhir/StructureDefinition"
# These are no arterial pressures that a clinic could rely on.
_LEFT_OUT = (Source.UNCALIBRATED, Source.UNDER_TEST)


def write_fhir(scope: Scope, path: Path) -> None:
    labels = ["HTEST"] * scope.study.is_simulated
    security = [{"system": f"{_TERMS}/v3-ActReason", "code": each} for each in labels]
    if not scope.is_identified:
        security.append({"system": f"{_TERMS}/v3-ObservationValue", "code": "PSEUDED"})
    entries = [
        {"fullUrl": _link(each)["reference"], "resource": _filled(each)}
        for person in scope.people()
        for each in _resources(person)
    ]
    bundle = {
        "resourceType": "Bundle",
        "meta": {"security": security},
        "type": "collection",
        "entry": entries,
    }
    path.write_text(json.dumps(_filled(bundle), indent=1, ensure_ascii=False), "utf-8")


def _filled(value: Any) -> Any:
    """FHIR allows nothing that is empty."""
    if isinstance(value, list):
        return [_filled(each) for each in value]
    if isinstance(value, dict):
        parts = ((key, _filled(each)) for key, each in value.items())
        return {key: each for key, each in parts if each not in (None, "", [], {})}
    return value


def _resource(kind: str, **parts: Any) -> Resource:
    return {"resourceType": kind, "id": str(uuid.uuid4()), **parts}


def _link(resource: Resource) -> dict[str, str]:
    return {"reference": f"urn:uuid:{resource['id']}"}


def _loinc(code: str, display: str) -> dict[str, Any]:
    return {"coding": [{"system": "http://loinc.org", "code": code, "display": display}]}


def _quantity(value: float, unit: str, code: str) -> dict[str, Any]:
    return {
        "value": whole(value),
        "unit": unit,
        "system": "http://unitsofmeasure.org",
        "code": code,
    }


def _resources(person: Person) -> Iterator[Resource]:
    identity = person.identity if person.scope.is_identified else None
    numbers = {
        "Study code": person.code,
        "Medical record number": identity and identity.record_number,
    }
    patient = _resource(
        "Patient",
        identifier=[
            {"type": {"text": kind}, "value": value} for kind, value in numbers.items() if value
        ],
        gender=person.subject.sex or "unknown",
        name=identity and [{"text": identity.full_name}],
        birthDate=identity and str(identity.birth_date or ""),
    )
    yield patient
    for result in pressure_results(person):
        for reading in result.readings:
            if reading.counts and reading.taken_at and reading.source not in _LEFT_OUT:
                yield from _vital_signs(person, patient, result.session, reading)
    for report in Report.objects.filter(
        session__in=person.sessions, status=Report.Status.SIGNED
    ).order_by("pk"):
        yield from _report(person, patient, report)


def _effective(person: Person, at: date) -> dict[str, Any]:
    """De-identified, the year alone. The vital-signs profile allows that only as a period."""
    if person.scope.is_identified:
        return {"effectiveDateTime": at.isoformat()}
    return {"effectivePeriod": {"start": f"{at.year}", "end": f"{at.year}"}}


def _vital_signs(
    person: Person, patient: Resource, session: Session, reading: Reading
) -> Iterator[Resource]:
    at: datetime = person.local(reading.taken_at)  # type: ignore[assignment]
    study_day = person.day(person.believable(at.date(), session))
    shared = {
        "status": "preliminary" if reading.state is State.AUTOMATIC else "final",
        "category": [
            {"coding": [{"system": f"{_TERMS}/observation-category", "code": "vital-signs"}]}
        ],
        "subject": _link(patient),
        **_effective(person, at),
        "method": {"text": f"{reading.source}, {reading.state}"},
        "note": [
            {"text": f"Study day {'unknown' if study_day is None else study_day}, {at:%H:%M:%S}"}
        ],
    }
    parts = (("8480-6", "Systolic blood pressure"), ("8462-4", "Diastolic blood pressure"))
    yield _resource(
        "Observation",
        meta={"profile": [f"{_PROFILES}/bp"]},
        code=_loinc("85354-9", "Blood pressure panel with all children optional"),
        component=[
            {"code": _loinc(*name), "valueQuantity": _quantity(value, "mmHg", "mm[Hg]")}
            for name, value in zip(parts, reading.values, strict=False)
        ],
        **shared,
    )
    if reading.pulse_bpm:
        yield _resource(
            "Observation",
            meta={"profile": [f"{_PROFILES}/heartrate"]},
            code=_loinc("8867-4", "Heart rate"),
            valueQuantity=_quantity(reading.pulse_bpm, "beats/minute", "/min"),
            **shared,
        )


def _report(person: Person, patient: Resource, report: Report) -> Iterator[Resource]:
    document = report.signature.document
    shared = {"subject": _link(patient), **_effective(person, report.its_session.date)}
    results = [
        _resource(
            "Observation",
            status="final",
            code={"text": x["label"]},
            valueString=x["value"],
            **shared,
        )
        for x in document["headlines"]
    ]
    yield from results
    conclusion = [document["answer"], f"{document['scoring']}."]
    conclusion += ["The data has changed since this was signed."] * bool(
        changes_since_signing(report)
    )
    if person.scope.is_identified:
        conclusion.append(document["interpretation"])
        pdf = frozen_pdf(report, Copy.NAMED if Copy.NAMED in report.signature.files else Copy.FULL)
        shared |= {
            "identifier": [{"type": {"text": "SHA-256"}, "value": report.signature.sha256}],
            "issued": report.signature.signed_at.isoformat(),
            "resultsInterpreter": [{"display": document["signature"]["name"]}],
            "presentedForm": [
                {"contentType": "application/pdf", "data": base64.b64encode(pdf).decode()}
            ],
        }
    yield _resource(
        "DiagnosticReport",
        status="amended" if report.amends_id else "final",
        code={"text": document["title"]},
        result=list(map(_link, results)),
        conclusion=" ".join(conclusion),
        **shared,
    )
