"""From final scorings to a model, with its figures."""

import pytest
from django.urls import reverse

from signal_engine.microsleep.learning import site_network
from tests.webapp.calls import post
from tests.webapp.learning_steps import final_scoring, kept_model
from tests.webapp.reviewing import act, start
from webapp.analysis.model_registry import active_model
from webapp.learning.models import Training
from webapp.studies.models import Membership

FORM = {"method": "context"}


@pytest.fixture(autouse=True)
def _brief_fits(monkeypatch):
    monkeypatch.setattr(site_network, "STEPS", 60)


@pytest.fixture
def sets(lab, tmp_path):
    return [final_scoring(lab, tmp_path, code) for code in ("A", "B")]


def train(lab, **fields):
    return post(lab.client("admin"), "/api/v1/trainings/", study=lab.study.pk, **fields)


def finished(lab, response):
    lab.work()
    return Training.objects.get(pk=response.json()["id"])


def test_a_training_gives_figures_by_subject_and_a_model_that_is_not_yet_in_use(
    lab, admin, sets, tmp_path
):
    unchosen = final_scoring(lab, tmp_path, "C")
    chosen = [*sets, final_scoring(lab, tmp_path, "A")]
    form = FORM | {"annotation_sets": [each.pk for each in chosen], "within_subjects": ["ten-fold"]}
    url = admin.post(reverse("learning:training_create", args=[lab.study.pk]), form)["Location"]
    assert "Waiting for a worker" in admin.get(url).text
    lab.work()

    page, training = lab.client("monitor").get(url), Training.objects.get()
    assert [(x.subject, x.sleep_s) for x in page.context["subjects"]] == [("A", 70), ("B", 35)]
    assert [x.role for x in page.context["pooled"].lines] == [
        "New model",
        "Model in use",
        "Trivial rule",
    ]
    assert training.evaluations[0]["pooled"]["scores"]["model"]["kappa"] > 0.8
    assert len(page.context["curves"]) == 3
    assert "fitted on that subject" in admin.get(f"{url}?test=ten-fold").text
    assert (
        unchosen.pk not in admin.get(f"/api/v1/trainings/{training.pk}/").json()["annotation_sets"]
    )
    assert (training.model.card.evidence, active_model(lab.study)) == ("not validated", None)


def test_the_model_in_use_is_marked_on_subjects_that_it_was_fitted_on(lab, admin, sets, tmp_path):
    lab.study.store(is_simulated=True)
    first = finished(lab, train(lab, method="wake-cascade", epoch_s=3))
    post(admin, "/api/v1/activations/", study=lab.study.pk, model=first.model_id, reason="Better")
    later = [final_scoring(lab, tmp_path, code).pk for code in ("B", "C")]
    fields = {"study": lab.study.pk, "model": None, "annotation_sets": later}
    test = finished(lab, post(admin, "/api/v1/trainings/test/", **fields))

    assert (first.model.card.evidence, first.model.needed_roles) == ("simulation only", ["eog"])
    rows = test.evaluations[0]["subjects"]
    assert [(each["subject"], each["seen_by"]) for each in rows] == [
        ("B", ["reference"]),
        ("C", []),
    ]
    assert "Fitted on them" in admin.get(test.get_absolute_url()).text
    assert lab.study.models.count() == 1


def test_only_this_studys_final_scorings_of_enough_subjects_are_taken(lab, sets):
    machine = sets[0].recording.annotation_sets.get(run__isnull=False)
    Membership(study=lab.other_study, user=lab.users["admin"]).store(role="admin")
    elsewhere = {"study": lab.other_study.pk, "annotation_sets": [each.pk for each in sets]}
    foreign = {"study": lab.other_study.pk, "model": kept_model(lab).pk}

    assert "two subjects or more" in train(lab, annotation_sets=[sets[0].pk]).text
    assert "not the final" in train(lab, annotation_sets=[machine.pk, sets[1].pk]).text
    assert "from 4 to 128" in train(lab, width=10**6).text
    assert "not the final" in post(lab.client("admin"), "/api/v1/trainings/", **elsewhere).text
    assert "another study" in post(lab.client("admin"), "/api/v1/trainings/test/", **foreign).text
    assert not Training.objects.exists()


def test_scorings_without_sleep_fail_with_the_cause_and_leave_no_model(lab, tmp_path):
    for code in "AB":
        final_scoring(lab, tmp_path, code, episodes=())
    training = finished(lab, train(lab))

    assert "too little sleep" in lab.client("admin").get(training.get_absolute_url()).text
    assert (training.job.status, lab.study.models.count()) == ("failed", 0)


def test_a_scoring_that_is_reopened_meanwhile_is_not_learned_from(lab, sets):
    response = train(lab)
    act(lab, "clinician", sets[0].submission.assignment, "reopen", reason="Look again")

    assert "has been reopened" in finished(lab, response).job.error


def test_a_scorer_who_is_blinded_to_a_recording_sees_no_figures_from_it(lab, sets):
    training = finished(lab, train(lab))
    start(lab, sets[0].recording, "independent", ["scorer2"])
    blinded, other = lab.client("scorer2"), lab.client("clinician")

    for url in (training.get_absolute_url(), f"/api/v1/trainings/{training.pk}/"):
        assert (blinded.get(url).status_code, other.get(url).status_code) == (404, 200)
    lists = [reverse(f"learning:{name}", args=[lab.study.pk]) for name in ("models", "trainings")]
    for url in (*lists, training.model.get_absolute_url()):
        links = [training.get_absolute_url() in each.get(url).text for each in (blinded, other)]
        assert links == [False, True]
    assert blinded.get("/api/v1/trainings/").json()["count"] == 0
