import pytest
from django.apps import apps
from django.db import DatabaseError, connection, transaction
from django.urls import reverse

from tests.webapp.calls import patch
from webapp.accounts.services import token_issue
from webapp.audit import audited
from webapp.audit.audited import Audited, UnauditedChangeError
from webapp.audit.models import AuditEntry
from webapp.audit.trail import first_broken_entry
from webapp.studies.models import Subject


def test_every_model_is_audited():
    ours = [model for model in apps.get_models() if model.__module__.startswith("webapp.")]
    exempt = {model.__name__ for model in ours if not issubclass(model, Audited)}
    # Working data that other rows' entries stand for, and the key that must stay out of the trail.
    assert exempt == {"AuditEntry", "Chunk", "Following", "Outcome", "Pseudonym"}


def test_entry_has_who_and_the_old_and_new_value(lab, coordinator):
    coordinator.post(reverse("studies:subject_edit", args=[lab.subject.pk]), {"code": "S-9"})

    entry = AuditEntry.objects.latest("pk")
    assert (entry.actor_name, entry.action, entry.study_id) == (
        "coordinator",
        "changed",
        lab.study.pk,
    )
    assert entry.changes == {"code": ["S-001", "S-9"]}
    assert (
        "S-001 → S-9"
        in lab.client("monitor").get(reverse("studies:trail", args=[lab.study.pk])).text
    )


def test_change_by_token_is_put_down_to_its_owner(lab, client):
    _, secret = token_issue(user=lab.users["clinician"], name="Script")
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {secret}"
    patch(client, f"/api/v1/sessions/{lab.session.pk}/", visit="Week 4")

    entry = AuditEntry.objects.latest("pk")
    assert (entry.actor_name, entry.changes) == ("clinician", {"visit": ["", "Week 4"]})


def test_deletion_keeps_the_values_and_the_reason(lab, admin):
    scorer = lab.study.memberships.get(role="scorer")
    admin.post(reverse("studies:member_remove", args=[scorer.pk]), {"reason": "Left the lab"})

    entry = AuditEntry.objects.latest("pk")
    assert (entry.action, entry.reason) == ("deleted", "Left the lab")
    assert entry.changes["role"] == ["scorer", None]


def test_saving_without_a_change_adds_no_entry(lab):
    count = AuditEntry.objects.count()
    lab.subject.store(code="S-001")
    assert AuditEntry.objects.count() == count


def test_change_is_undone_if_its_entry_cannot_be_written(lab, monkeypatch):
    def fail(*_):
        raise OSError("disk full")

    monkeypatch.setattr(audited, "record", fail)
    lab.subject.code = "S-9"
    with pytest.raises(OSError, match="disk full"):
        lab.subject.save()
    assert Subject.objects.get().code == "S-001"


@pytest.mark.parametrize(
    "write",
    [
        lambda lab: lab.study.subjects.update(code="X"),
        lambda lab: Subject.objects.bulk_update([lab.subject], ["code"]),
        lambda lab: Subject.objects.bulk_create([Subject(study=lab.study, code="X")]),
        lambda lab: lab.study.memberships.all().delete(),
    ],
)
def test_bulk_writes_cannot_slip_past_the_trail(lab, write):
    with pytest.raises(UnauditedChangeError):
        write(lab)


@pytest.mark.parametrize(
    "statement", ["UPDATE audit_auditentry SET reason = 'x'", "DELETE FROM audit_auditentry"]
)
def test_database_refuses_to_alter_the_trail(lab, statement):
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        connection.cursor().execute(statement)


@pytest.mark.parametrize("is_removed", [False, True])
def test_chain_shows_tampering_behind_the_triggers(lab, is_removed):
    assert first_broken_entry() is None
    victim, following = AuditEntry.objects.order_by("pk")[3:5]
    connection.check_constraints()
    drops = {
        "sqlite": ["audit_no_update", "audit_no_delete"],
        "postgresql": ["audit_append_only ON audit_auditentry"],
    }
    for trigger in drops[connection.vendor]:
        connection.cursor().execute(f"DROP TRIGGER {trigger}")

    tampered = AuditEntry.objects.filter(pk=victim.pk)
    tampered.delete() if is_removed else tampered.update(actor_name="someone-else")

    assert first_broken_entry() == (following if is_removed else victim)


def test_the_page_and_its_download_filter_by_who_what_and_when(lab, coordinator, admin):
    url = f"/api/v1/subjects/{lab.subject.pk}/"
    reason = {"X-Audit-Reason": "Form%20re-read"}
    coordinator.patch(url, {"sex": "male"}, content_type="application/json", headers=reason)
    page, today = f"/studies/{lab.study.pk}/audit/", lab.study.today()

    def listed(**filters):
        return [each.reason for each in admin.get(page, filters).context["listing"].page]

    assert (
        listed(who="Coordinator")
        == listed(action="changed", kind="studies.subject")
        == ["Form re-read"]
    )
    assert len(listed(since=today, until=today)) == len(listed()) > 5
    assert listed(until="2020-01-01") == listed(since="nonsense") == []
    _, row = admin.get(f"{page[:-1]}.csv?who=coordinator").text.splitlines()
    assert AuditEntry.objects.get(reason="Form re-read").hash in row
    assert AuditEntry.objects.latest("pk").action == "downloaded"


def test_an_entry_cannot_be_replaced_either(lab):
    statement = "REPLACE INTO audit_auditentry SELECT * FROM audit_auditentry"
    if connection.vendor == "postgresql":
        statement = (
            "INSERT INTO audit_auditentry SELECT * FROM audit_auditentry ON CONFLICT (id) DO "
            "UPDATE SET reason = ''"
        )
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        connection.cursor().execute(statement)
