from tests.webapp.calls import post
from tests.webapp.pressure_steps import visit
from webapp.audit.models import AuditEntry
from webapp.casebook.models import AdverseEvent, Query

EVENT = {
    "term": "Syncope",
    "began_on": "2026-03-02",
    "severity": "severe",
    "relation": "possible",
    "outcome": "ongoing",
}


def test_a_serious_event_waits_on_the_home_page_and_a_change_needs_its_reason(lab, coordinator):
    fields = EVENT | {"is_serious": "on"}
    coordinator.post(f"/subjects/{lab.subject.pk}/adverse-events/new/", fields)
    url, fields = AdverseEvent.objects.get().edit_url, fields | {"reported_on": "2026-03-03"}
    assert "Say why" in coordinator.post(url, fields).text
    assert "Serious adverse events to report" in coordinator.get("/").text

    coordinator.post(url, fields | {"change_reason": "Sent by fax"})

    entry = AuditEntry.objects.latest("pk")
    assert (entry.changes, entry.reason) == ({"reported_on": [None, "2026-03-03"]}, "Sent by fax")
    assert "Serious adverse events" not in coordinator.get("/").text


def test_an_event_that_cannot_be_is_refused(lab, coordinator):
    for fields, cause in (
        ({"ended_on": "2026-03-01", "outcome": "resolved"}, "before 2 Mar 2026"),
        ({"began_on": "2199-01-01"}, "in the future"),
        ({"outcome": "fatal"}, "is serious"),
        ({"session": visit(lab, "mwt", "S-002").pk}, "this subject's sessions"),
    ):
        assert (
            cause
            in post(
                coordinator, "/api/v1/adverse-events/", subject=lab.subject.pk, **EVENT | fields
            ).text
        )


def test_a_query_goes_from_the_monitor_to_the_coordinator_and_back(lab, coordinator):
    monitor = lab.client("monitor")
    url = monitor.post(
        f"/subjects/{lab.subject.pk}/queries/new/", {"question": "Why <i>late</i>?"}
    ).url
    assert "Queries to answer" in coordinator.get("/").text
    assert coordinator.post(url, {"status": "closed"}).status_code == 403
    assert monitor.post(url, {"status": "answered", "text": "By myself"}).status_code == 403
    assert "Write the answer" in coordinator.post(url, {"status": "answered"}).text

    coordinator.post(url, {"status": "answered", "text": "Snow."})
    assert "Answers to check" in monitor.get("/").text
    monitor.post(url, {"status": "closed"})

    assert [x.status for x in Query.objects.get().replies.all()] == ["answered", "closed"]
    assert (
        "is closed" in post(coordinator, f"/api/v1{url}reply/", status="answered", text="More").text
    )
    assert "&lt;i&gt;late" in monitor.get(url).text
