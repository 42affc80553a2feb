import re
from io import StringIO

import pytest
from django.contrib.staticfiles import finders
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.recordings import scoring_file, trial_file
from tests.webapp.calls import patch, post
from tests.webapp.learning_steps import kept_model
from tests.webapp.reviewing import start, submit
from webapp.imports.profiles import profile_keep
from webapp.studies.models import Session, Subject


def test_schema_is_valid_and_covers_the_path(client):
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=StringIO())
    paths = client.get(reverse("schema")).json()["paths"]
    assert {"/api/v1/recordings/", "/api/v1/mwt/sessions/{id}/report/"} <= set(paths)


def test_docs_page_loads_only_files_that_ship_with_it(client):
    sources = re.findall(r'(?:src|href)="([^"]+)"', client.get(reverse("api_docs")).text)
    assert len(sources) >= 4
    for source in sources:
        assert source.startswith(reverse("api_docs")) or finders.find(
            source.removeprefix("/static/")
        )


def test_migrations_match_the_models():
    output = StringIO()
    call_command("makemigrations", dry_run=True, stdout=output)
    assert "No changes detected" in output.getvalue()


def test_health_needs_no_sign_in(client):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_pages_are_neither_cached_nor_open_to_foreign_scripts(coordinator):
    response = coordinator.get("/")
    assert response["Cache-Control"] == "no-store"
    assert response["Content-Security-Policy"].startswith("default-src 'self';")


def test_filters_narrow_a_list_and_hide_whether_a_key_exists(lab, coordinator):
    def count(study):
        return coordinator.get(f"/api/v1/sessions/?study={study}").json()["count"]

    assert [count(each) for each in (lab.study.pk, lab.other_study.pk, 10**9)] == [1, 0, 0]
    assert coordinator.get(f"/api/v1/sessions/?study={10**30}").status_code == 400


@pytest.mark.parametrize("value", [None, [], {"a": 1}, True, "x\0", 10**30, "nan", "\ud800", 1e308])
def test_odd_values_never_crash(lab, admin, edf, value):
    trial = lab.confirmed(edf).mwt_trials.get()
    urls = {
        f"studies/{lab.study.pk}": ["code", "time_zone"],
        f"sessions/{lab.session.pk}": ["subject", "date", "protocol"],
        f"mwt/trials/{trial.pk}": ["number", "recording", "lights_out_s", "lights_on_s", "notes"],
    }
    for url, names in urls.items():
        for name in names:
            assert patch(admin, f"/api/v1/{url}/", **{name: value}).status_code in (200, 400), name
    run = {"recording": trial.recording_id, "kind": "microsleep"}
    for parameters in (value, {"threshold": value}, {str(value): 1}):
        assert post(admin, "/api/v1/runs/", **run, parameters=parameters).status_code == 400
    assert post(admin, "/api/v1/auth/token/", username=value, password=value).status_code in (
        400,
        401,
    )


def test_lists_take_no_more_queries_as_they_grow(lab, admin, tmp_path):
    pages = ["study", "studies:subjects", "studies:sessions", "recordings:list", "studies:trail"]
    pages += ["review:list", "review:study_agreement"]
    pages += [f"learning:{name}" for name in ("models", "trainings", "training_create")]
    api = ["subjects", "sessions", "recordings", "runs", "jobs", "mwt/trials", "audit-entries"]
    api += ["annotation-sets", "uploads", "device-profiles", "reviews", "assignments", "mwt/log"]
    api += ["study-models", "activations", "trainings"]
    urls = [
        "/",
        "/queue/",
        "/api/v1/annotation-sets/?origin=any",
        *(reverse(name, args=[lab.study.pk]) for name in pages),
    ]
    urls += [f"/api/v1/{name}/" for name in api]

    def grow_and_count(number):
        subject = Subject(study=lab.study).store(code=f"N-{number}")
        session = Session(subject=subject).store(date="2026-03-02")
        recording = lab.scored(
            trial_file(tmp_path / f"{number}.edf", duration_s=40, seed=number), session
        )
        scoring = scoring_file(tmp_path / f"scoring-{number}.edf", (0, 30, "Note"))
        lab.upload(scoring, session, recording=str(recording.pk))
        profile_keep(recording, "Headband")
        post(admin, "/api/v1/uploads/", session=session.pk, file_name="a", size_bytes=9)
        post(admin, "/api/v1/mwt/log/", session=session.pk, number=1)
        done = start(lab, recording, "verify", ["scorer"], verifier="clinician")
        for name in ("scorer", "clinician"):
            submit(lab, done, name)
        model = {
            "study": lab.study.pk,
            "model": kept_model(lab, f"wake-cascade-{1 + 2 * number}s").pk,
        }
        post(admin, "/api/v1/activations/", reason="Better", **model)
        post(admin, "/api/v1/trainings/test/", **model)
        other = trial_file(tmp_path / f"other-{number}.edf", duration_s=20, seed=10 + number)
        start(lab, lab.confirmed(other, session), "independent", ["admin"])
        counts = {}
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                admin.get(url)
            counts[url] = len(queries)
        return counts

    assert grow_and_count(1) == grow_and_count(2)
