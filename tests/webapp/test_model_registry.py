"""Adding models, activating them, going back, and rerunning."""

from dataclasses import replace
from hashlib import sha256

import pytest
from django.urls import reverse

from signal_engine import Model
from signal_engine.microsleep import model_card
from tests.engine.onnx_files import theta_model
from tests.pdf import pdf_text
from tests.recordings import trial_file
from tests.webapp.calls import post
from tests.webapp.learning_steps import add_model, kept_model
from tests.webapp.reviewing import start, submit
from webapp.analysis.model_registry import active_model
from webapp.analysis.models import ModelFile, Run
from webapp.audit.models import AuditEntry
from webapp.cli import maintenance
from webapp.recordings.services import recording_set_aside
from webapp.studies.models import Membership


@pytest.fixture
def act(lab, admin):
    def call(action="", **fields):
        return post(
            admin, f"/api/v1/activations/{action}", study=lab.study.pk, reason="Why", **fields
        )

    return call


def test_new_runs_use_the_active_model_and_earlier_results_keep_theirs(lab, admin, act, edf):
    recording = lab.scored(edf)
    first, events_before = recording.runs.get(), list(recording.runs.get().events().values())
    act(model=kept_model(lab).pk)
    assert "microsleep-eeg" in admin.get(lab.session.get_absolute_url()).text

    (second,) = act("rerun/").json()["runs"]
    assert act("rerun/").json()["runs"] == []
    lab.work()

    second = Run.objects.get(pk=second)
    assert (second.model.card.name, second.parameters) == ("wake-cascade-5s", first.parameters)
    assert "wake-cascade-5s" in admin.get(lab.session.get_absolute_url()).text
    assert "microsleep-eeg" in admin.get(first.get_absolute_url()).text
    assert list(first.events().values()) == events_before
    assert act("rerun/").json()["runs"] == []


def test_a_queued_run_keeps_the_model_that_it_was_asked_with(lab, act, edf):
    act(model=kept_model(lab).pk)
    recording = lab.confirmed(edf)
    act("roll-back/")
    lab.work()

    assert recording.runs.get().model.card.name == "wake-cascade-5s"
    assert len(act("rerun/").json()["runs"]) == 1


def test_a_rerun_after_a_roll_back_cancels_the_rejected_models_runs(lab, admin, act, edf):
    recording = lab.scored(edf)
    act(model=kept_model(lab).pk)
    act("rerun/")
    act("roll-back/")

    assert "1 of those runs is not finished" in admin.get(f"/studies/{lab.study.pk}/models/").text
    assert act("rerun/").json()["runs"] == []
    assert [each.job.status for each in recording.runs.order_by("pk")] == ["done", "cancelled"]


def test_a_reviewed_trial_keeps_naming_the_model_that_was_corrected(lab, admin, act, edf):
    submit(lab, start(lab, lab.scored(edf), "correct", ["scorer"]), "scorer")
    act(model=kept_model(lab).pk)
    act("rerun/")
    lab.work()
    report = pdf_text(admin.get(reverse("mwt:report", args=[lab.session.pk])).content)

    assert ("microsleep-eeg" in report, "wake-cascade" in report) == (True, False)


def test_trials_scored_by_different_models_are_flagged(lab, admin, act, edf, tmp_path):
    lab.scored(edf)
    act(model=kept_model(lab).pk)
    lab.scored(trial_file(tmp_path / "b.edf", duration_s=20, seed=1))

    page = admin.get(lab.session.get_absolute_url()).text
    assert "Trial 1: microsleep-eeg 2.0. Trial 2: wake-cascade-5s 1.0." in page


def test_each_roll_back_goes_a_step_further_and_is_in_the_trail(lab, act):
    first, second = kept_model(lab), kept_model(lab, "wake-network-5s")
    for model in (first, second, None):
        act(model=model and model.pk)

    assert "already the active" in act(model=None).text
    assert [act("roll-back/").json()["model"] for _ in range(3)] == [second.pk, first.pk, None]
    assert "no earlier model" in act("roll-back/").text
    assert (
        AuditEntry.objects.filter(
            object_type="analysis.activation", changes_json__contains="Why"
        ).count()
        == 6
    )


def test_a_rerun_leaves_out_what_is_set_aside_or_lacks_a_channel(lab, admin, act, edf, tmp_path):
    kept, spare = lab.scored(edf), lab.scored(trial_file(tmp_path / "b.edf", duration_s=20, seed=1))
    recording_set_aside(spare, reason="Wrong")
    needy = kept_model(lab, needed_roles=["eda"])
    assert "which 1 recording lacks" in admin.get(f"/study-models/{needy.pk}/activate/").text
    chosen = {"recording": kept.pk, "kind": "microsleep", "study_model": needy.pk}
    assert "It needs EDA" in post(admin, "/api/v1/runs/", **chosen).text
    act(model=needy.pk)

    assert act("rerun/").json()["runs"] == []
    assert (
        "1 recording lacks a channel"
        in admin.get(reverse("learning:models", args=[lab.study.pk])).text
    )
    act(model=kept_model(lab, "wake-network-5s").pk)
    assert [Run.objects.get(pk=pk).recording for pk in act("rerun/").json()["runs"]] == [kept]


def test_one_run_can_use_another_model_but_never_another_studys(lab, admin, act, edf):
    recording, model = lab.scored(edf), kept_model(lab)
    act(model=model.pk)
    form = recording.runs.get().parameters | {"study_model": ""}
    admin.post(reverse("analysis:run_start", args=[recording.pk, "microsleep"]), form)
    Membership(study=lab.other_study, user=lab.users["admin"]).store(role="admin")
    theirs = post(
        admin, "/api/v1/study-models/", study=lab.other_study.pk, shipped="wake-cascade-3s"
    ).json()["id"]

    assert [each.study_model for each in recording.runs.all()] == [None, None]
    assert "another study" in act(model=theirs).text
    for kind, pk in (("microsleep", theirs), ("quality", model.pk)):
        refusal = post(admin, "/api/v1/runs/", recording=recording.pk, kind=kind, study_model=pk)
        assert "another study or analysis" in refusal.text
    assert active_model(lab.study) == model


def test_an_uploaded_file_scores_and_its_report_says_it_is_not_validated(lab, admin, act, edf):
    added = add_model(admin, lab.study, theta_model(), name="<b>#theta.onnx").json()
    act(model=added["id"])
    lab.scored(edf)
    report = pdf_text(admin.get(reverse("mwt:report", args=[lab.session.pk])).content)

    assert f"{added['title']} is not validated" in report
    assert "<b>" not in admin.get(lab.session.get_absolute_url()).text


def test_a_download_is_the_same_model_and_its_card_stays_text(lab, admin):
    weights = theta_model()
    card = replace(
        model_card(), name='<i>"x\n', limits=("<script>",), sha256=sha256(weights).hexdigest()
    )
    pk = add_model(admin, lab.study, weights, card.to_json().encode()).json()["id"]
    onnx, json = (admin.get(reverse(f"learning:model_{x}", args=[pk])) for x in ("weights", "card"))
    page = admin.get(reverse("learning:model", args=[pk])).text

    kept = Model(onnx.content, card.from_json(json.content))
    assert (kept.weights, kept.card.figures) == (weights, card.figures)
    assert kept.card.version == "2.0 (uploaded, by its own card)"
    assert onnx["Content-Disposition"].endswith('x-2-0-uploaded-by-its-own-card.onnx"')
    assert "&lt;script&gt;" in page
    assert "What its card says was not checked" in page
    assert AuditEntry.objects.filter(action="downloaded").count() == 1


@pytest.mark.parametrize(
    ("weights", "card", "field", "cause"),
    [
        (b"not a model", None, "file", "not an ONNX model"),
        (theta_model(shape=("rows", 60)), None, "file", "[any, 74]"),
        (theta_model(), model_card().to_json().encode(), "card", "do not match"),
    ],
    ids=["text", "shape", "card"],
)
def test_a_file_that_does_not_fit_is_refused_and_nothing_is_kept(
    lab, admin, weights, card, field, cause
):
    assert cause in add_model(admin, lab.study, weights, card).json()[field][0]
    assert not lab.study.models.exists()


def test_verify_finds_a_model_that_was_altered(lab, run, monkeypatch):
    monkeypatch.setattr(maintenance, "load_and_migrate", lambda: None)
    model = kept_model(lab, "wake-network-5s")
    assert run("verify")[0] == 0

    ModelFile.objects.update(onnx=b"other")
    assert run("verify")[:2] == (1, f"The file of model {model.pk} was altered.\n")
