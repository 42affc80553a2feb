"""The tables of who took part, and of what happened to them."""

from webapp.casebook.models import AdverseEvent, Deviation, Query
from webapp.enrolment.models import Consent
from webapp.exports.columns import Table, dated, flag, number, of_session, text, word
from webapp.reports.models import Report
from webapp.studies.models import Standing, Subject
from webapp.studies.protocols import protocol_choices

TABLES = [
    Table(
        "subjects",
        "A subject. Day 0 is their enrolment, or else their first session",
        lambda p: [p.subject],
        [
            word("sex", Subject.Sex),
            number(
                "age_years",
                "On day 0. De-identified, 90 stands for 90 and over",
                lambda p, _: p.age_years,
            ),
            word(
                "site",
                "De-identified, by its number in the key",
                lambda p, x: p.scope.called("site", x.site),
            ),
            word(
                "group",
                "De-identified, by its number in the key",
                lambda p, x: p.scope.called("group", x.group),
            ),
            word("standing", Standing),
            *dated("enrolled", "Enrolment", "enrolled_on"),
            *dated("ended", "Completion or withdrawal", "ended_on"),
            word("end_reason", Subject.EndReason),
            text("full_name", "Their name", lambda p, _: p.identity and p.identity.full_name),
            text(
                "birth_date",
                "YYYY-MM-DD",
                lambda p, _: p.identity and str(p.identity.birth_date or ""),
            ),
            text(
                "record_number",
                "Medical record number",
                lambda p, _: p.identity and p.identity.record_number,
            ),
            text("contact", "How to reach them", lambda p, _: p.identity and p.identity.contact),
            text("notes", "As typed"),
        ],
    ),
    Table(
        "consents",
        "A signed consent form",
        lambda p: p.subject.consents.filter(void_reason="").order_by("pk"),
        [
            *dated("signed", "Signing", "signed_on"),
            word("signer", Consent.Signer),
            text("version", "Of the form", "form.name"),
        ],
    ),
    Table(
        "sessions",
        "A session. A cancelled one is here only if it holds data",
        lambda p: p.sessions,
        [
            of_session("pk"),
            word("protocol", "; ".join(f"{key}: {title}" for key, title in protocol_choices())),
            word(
                "visit",
                "De-identified, by its number in the key",
                lambda p, x: p.scope.called("visit", x.visit),
            ),
            flag("cancelled", "It counts in no result of the study's", "is_cancelled"),
            *dated("session", "The session", "date"),
            number(
                "epworth",
                "Epworth total, 0 to 24",
                lambda _, x: x.mwt_day.epworth_total if hasattr(x, "mwt_day") else None,
            ),
            text("notes", "As typed"),
        ],
    ),
    Table(
        "medications",
        "A medication",
        lambda p: p.subject.medications.filter(is_void=False).order_by("pk"),
        [
            text("name", "As typed"),
            text("dose", "As typed"),
            text("indication", "What it is taken for"),
            *dated("started", "Its start", "started_on"),
            *dated("stopped", "Its end", "stopped_on"),
        ],
    ),
    Table(
        "adverse_events",
        "An adverse event",
        lambda p: p.subject.adverseevents.filter(is_void=False).order_by("pk"),
        [
            of_session(),
            text("term", "What happened"),
            *dated("began", "Its start", "began_on"),
            *dated("ended", "Its end", "ended_on"),
            word("severity", AdverseEvent.Severity),
            flag("serious", "It meets a criterion of seriousness", "is_serious"),
            word("relation", AdverseEvent.Relation),
            word("outcome", AdverseEvent.Outcome),
            text("notes", "Course and action taken"),
        ],
    ),
    Table(
        "deviations",
        "A deviation that someone logged",
        lambda p: p.subject.deviations.filter(is_void=False).order_by("pk"),
        [
            of_session(),
            *dated("happened", "The deviation", "happened_on"),
            word("kind", Deviation.Kind),
            flag("major", "It may affect safety, rights or results", "is_major"),
            text("notes", "What happened, and what was done"),
        ],
    ),
    Table(
        "queries",
        "A data query",
        lambda p: p.subject.queries.order_by("pk"),
        [
            of_session(),
            *dated("raised", "The query", "dated"),
            word("status", Query.Status),
            text("question", "As typed"),
        ],
    ),
    Table(
        "reports",
        "A signed version of a session's report",
        lambda p: (
            Report.objects.filter(session__in=p.sessions).exclude(signature=None).order_by("pk")
        ),
        [
            of_session(),
            number("version", "From 1", "number"),
            word("status", Report.Status),
            *dated("signed", "Signing", lambda p, x: p.local(x.signature.signed_at).date()),  # type: ignore[union-attr]
            text("signer", "Who signed", lambda _, x: x.signature.document["signature"]["name"]),
            text(
                "interpretation", "As signed", lambda _, x: x.signature.document["interpretation"]
            ),
            text("sha256", "The hash printed on it", "signature.sha256"),
        ],
    ),
]
