import re

import pytest
from django.test import Client
from django.urls import reverse

from tests.recordings import scoring_file
from tests.webapp.calls import patch, post
from webapp.accounts.models import User
from webapp.audit.models import AuditEntry
from webapp.studies.models import Subject

SECRET_NAME = "IDENTIFYING-NAME"


def test_subject_codes_are_unique_in_a_study_whatever_their_case(lab, coordinator):
    page = coordinator.post(
        reverse("studies:subject_create", args=[lab.study.pk]), {"code": "s-001", "notes": "Kept"}
    )
    api = post(coordinator, "/api/v1/subjects/", study=lab.study.pk, code="s-001")
    elsewhere = post(
        lab.client("outsider"), "/api/v1/subjects/", study=lab.other_study.pk, code="S-001"
    )

    assert "already has this code" in page.text
    assert "Kept" in page.text
    assert "already has this code" in api.json()["non_field_errors"][0]
    assert elsewhere.status_code == 201


def test_subject_cannot_be_moved_to_another_study(lab):
    post(
        lab.client("outsider"),
        "/api/v1/memberships/",
        study=lab.other_study.pk,
        username="admin",
        role="admin",
    )
    response = patch(
        lab.client("admin"), f"/api/v1/subjects/{lab.subject.pk}/", study=lab.other_study.pk
    )
    assert response.json() == {"study": ["This cannot be changed."]}


def test_unknown_time_zone_is_refused(lab, admin):
    response = patch(admin, f"/api/v1/studies/{lab.study.pk}/", time_zone="Mars/Olympus")
    assert "not a time zone" in response.json()["time_zone"][0]


def test_times_are_shown_in_the_study_zone(lab, admin):
    lab.study.store(time_zone="Asia/Tokyo")
    assert " JST" in admin.get(reverse("studies:trail", args=[lab.study.pk])).text


def test_identity_keeps_its_versions_and_each_view_is_in_the_trail(lab, coordinator):
    for name in ("FIRST", "SECOND"):
        coordinator.post(
            reverse("studies:identity_edit", args=[lab.subject.pk]), {"full_name": name}
        )

    page = coordinator.get(reverse("studies:identity", args=[lab.subject.pk])).text
    current = coordinator.get(f"/api/v1/subjects/{lab.subject.pk}/identity/").json()

    assert page.index("SECOND") < page.index("Earlier version") < page.index("FIRST")
    assert current["full_name"] == "SECOND"
    assert AuditEntry.objects.filter(action="viewed", actor_name="coordinator").count() == 2


def test_future_birth_date_is_refused(lab, coordinator):
    url = f"/api/v1/subjects/{lab.subject.pk}/identity/"
    assert "future" in post(coordinator, url, full_name="N", birth_date="2199-01-01").text


def test_monitor_finds_no_identity_on_any_page_they_can_reach(lab, coordinator, edf):
    post(coordinator, f"/api/v1/subjects/{lab.subject.pk}/identity/", full_name=SECRET_NAME)
    recording = lab.upload(edf, file_name=f"{SECRET_NAME}.edf")
    lab.scored(edf)
    scoring = scoring_file(edf.with_name("notes.edf"), (5, 0, f"{SECRET_NAME} coughs"))
    lab.upload(scoring, recording=str(recording.pk))
    post(
        coordinator, "/api/v1/uploads/", session=lab.session.pk, file_name=SECRET_NAME, size_bytes=9
    )
    assert SECRET_NAME in coordinator.get(recording.get_absolute_url()).text

    monitor = lab.client("monitor")
    api_lists = ["subjects", "recordings", "runs", "jobs", "audit-entries", "uploads"]
    api_lists.append(f"annotation-sets/{recording.annotation_sets.get(run=None).pk}/events")
    waiting, seen = {"/", *(f"/api/v1/{name}/" for name in api_lists)}, set()
    while waiting:
        seen.add(url := waiting.pop())
        response = monitor.get(url, follow=True)
        assert response.status_code == 200, url
        assert SECRET_NAME.encode() not in response.content, url
        links = re.findall(rb'href="(/(?!static)[^"?]*)', response.content)
        waiting |= {link.decode() for link in links} - seen
    assert len(seen) > 20


def test_monitor_cannot_be_given_identities(lab, admin):
    monitor = lab.study.memberships.get(role="monitor")
    response = patch(admin, f"/api/v1/memberships/{monitor.pk}/", can_view_identities=True)
    assert "monitor may not see identities" in response.text


@pytest.mark.parametrize("method", ["patch", "delete"])
def test_study_keeps_its_last_admin(lab, admin, method):
    own = lab.study.memberships.get(role="admin")
    response = post(admin, f"/api/v1/memberships/{own.pk}/", method, role="scorer")

    assert "needs a study admin" in response.text
    assert lab.study.memberships.filter(role="admin").exists()


def test_new_member_gets_a_link_but_an_existing_account_never_does(lab, admin):
    new, existing = (
        post(admin, "/api/v1/memberships/", study=lab.study.pk, username=name, role="scorer").json()
        for name in ("newcomer", "Outsider")
    )

    assert existing["password_path"] is None
    assert "newcomer" in Client().get(new["password_path"]).text


def test_refused_member_leaves_no_account_behind(lab, admin):
    fields = {"username": "newcomer", "role": "monitor", "can_view_identities": True}
    assert post(admin, "/api/v1/memberships/", study=lab.study.pk, **fields).status_code == 400
    assert not User.objects.filter(username="newcomer").exists()


def test_removed_member_loses_access_at_once(lab, admin, coordinator):
    admin.delete(f"/api/v1/memberships/{lab.study.memberships.get(role='coordinator').pk}/")
    assert coordinator.get(lab.subject.get_absolute_url()).status_code == 404


def test_lists_search_sort_and_page(lab, coordinator):
    for number in range(100, 130):
        Subject(study=lab.study).store(code=f"S-{number}")

    def codes(**query):
        page = coordinator.get(reverse("studies:subjects", args=[lab.study.pk]), query)
        return [subject.code for subject in page.context["listing"].page]

    assert codes(q="s-12 9") == ["S-129"]
    assert codes(q="%") == []
    assert codes(sort="-code")[0] == "S-129"
    assert codes(page=2) == [f"S-{number}" for number in range(124, 130)]
    assert codes(sort="identities__full_name", page="x", q="\0")[0] == "S-001"


def test_new_link_replaces_the_old_unless_the_account_opens_another_study(lab, admin):
    def add(client, study):
        return post(
            client, "/api/v1/memberships/", study=study.pk, username="new", role="scorer"
        ).json()

    added = add(admin, lab.study)
    renew = reverse("studies:member_link", args=[added["membership"]["id"]])
    link = admin.post(renew).context["link"]
    assert [Client().get(each).status_code for each in (added["password_path"], link)] == [404, 200]

    add(lab.client("outsider"), lab.other_study)
    assert "in other studies too" in admin.post(renew, follow=True).text


def test_two_digit_year_is_refused(lab, coordinator):
    assert (
        "1900" in patch(coordinator, f"/api/v1/sessions/{lab.session.pk}/", date="0026-03-02").text
    )


def test_a_long_list_is_counted_only_so_far_but_can_be_paged_to_its_end(lab, admin, monkeypatch):
    monkeypatch.setattr("webapp.common.listing._COUNTED_AHEAD", 50)
    Subject._base_manager.bulk_create(Subject(study=lab.study, code=f"T{x:03}") for x in range(109))

    def pager(page):
        return re.search(
            r'role="status">(.*?)<',
            admin.get(f"/studies/{lab.study.pk}/subjects/?page={page}").text,
        )[1]

    assert [pager(x) for x in (1, 2, 5, 99)] == [
        "1–25 of over 50",
        "26–50 of over 100",
        "101–110 of 110",
        "101–110 of 110",
    ]


def test_only_a_large_studys_totals_are_kept_for_a_minute(lab, admin, monkeypatch):
    def total_after_adding(code):
        Subject(study=lab.study).store(code=code)
        return admin.get(lab.study.get_absolute_url()).context["enrolment"]["total"]

    monkeypatch.setattr("webapp.studies.totals.LARGE_FROM_SUBJECTS", 4)
    assert [total_after_adding(x) for x in "ABCD"] == [2, 3, 4, 4]
    assert "a minute old" in admin.get(lab.study.get_absolute_url()).text
