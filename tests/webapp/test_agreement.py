import pytest
from sklearn.metrics import cohen_kappa_score

from tests.recordings import scoring_file, trial_file
from tests.webapp.reviewing import act, event, part, stage, start, submit
from webapp.analysis.models import Label

PEOPLE = {"scorers": ["scorer", "scorer2"], "adjudicator": "clinician", "hides_machine": True}


def between(client, reference, compared):
    return client.get(f"/api/v1/agreement/sets/?reference={reference.pk}&compared={compared.pk}")


def counts(figures):
    return figures["found"], figures["missed"], figures["extra"]


def seconds(length_s, *spans):
    return [any(a <= at < a + n for a, n in spans) for at in range(length_s)]


def test_any_two_sets_are_compared_with_each_labels_tolerance(lab, coordinator, edf, tmp_path):
    Label(study=lab.study).store(name="Seizure", tolerance="seizure")
    recording = lab.scored(edf)
    notes = [(10, 4, "MicroSleep"), (30, 4, "microsleep"), (10, 4, "sz_foc"), (30, 4, "sz")]
    notes += [(0, 60, "Sleep stage W"), (60, 30, "Sleep stage 1")]
    lab.upload(scoring_file(tmp_path / "s.edf", *notes), recording=str(recording.pk))
    imported, machine = recording.annotation_sets.order_by("-pk")
    review = start(lab, recording, "independent", ["scorer"], hides_machine=True)
    marks = [event(11, 4), event(60, 4), event(60, 4, "Seizure"), event(150, 90, "sleep")]
    final = submit(lab, review, "scorer", *marks, stage(1, "W"), stage(2, "N1"), stage(3, "N1"))

    found = between(coordinator, imported, final).json()

    assert counts(found["events"]["microsleep"]) == (1, 1, 1)
    assert counts(found["events"]["Seizure"]) == (1, 0, 0)
    assert counts(found["events"]["sleep"]) == (1, 0, 1)
    assert found["events"]["unscorable"]["sensitivity"] is None
    assert found["stages"]["kappa"] == pytest.approx(
        cohen_kappa_score(["W", "W", "N1"], ["W", "N1", "N1"])
    )
    assert counts(between(coordinator, final, machine).json()["events"]["sleep"]) == (1, 1, 0)
    page = coordinator.get(f"/recordings/{recording.pk}/agreement/?reference={imported.pk}").text
    assert "67 % alike, of 3 epochs" in page


def test_sets_of_different_recordings_are_not_compared(lab, coordinator, edf, tmp_path):
    files = (edf, trial_file(tmp_path / "b.edf", duration_s=40, asleep=()))
    sets = [lab.scored(each).annotation_sets.get() for each in files]
    assert "same recording" in str(between(coordinator, *sets).json())


def test_study_pools_final_reviews_as_they_were_scored_blind(lab, coordinator, tmp_path):
    scored = [([(10, 4), (30, 4)], [(11, 4)]), ([(5, 6)], [(5, 6), (20, 2)]), ([(1, 9)], [])]
    reviews = []
    for seed, both in enumerate(scored):
        recording = lab.scored(
            trial_file(tmp_path / f"{seed}.edf", duration_s=40, asleep=(), seed=seed)
        )
        reviews.append(review := start(lab, recording, "independent", **PEOPLE))
        for name, spans in zip(PEOPLE["scorers"], both, strict=True):
            submit(lab, review, name, *(event(*span) for span in spans))
    for review in reviews[:2]:
        submit(lab, review, "clinician")
    act(lab, "admin", part(reviews[0], "scorer2"), "reopen", reason="Look again")
    submit(lab, reviews[0], "scorer2", event(30, 4))
    submit(lab, reviews[0], "clinician")

    pairs = coordinator.get(f"/api/v1/agreement/study/?study={lab.study.pk}").json()

    model = "Model microsleep-eeg 2.0 (validated on a related task)"
    assert [
        (e["reference"], e["compared"], e["conditions"], e["recording_count"]) for e in pairs
    ] == [
        ("scorer", "scorer2", "Machine hidden", 2),
        *(
            ("Final scoring", name, conditions, 1)
            for name in (model, "scorer", "scorer2")
            for conditions in ("Machine hidden", "Machine not hidden")
        ),
    ]
    figures = pairs[0]["events"]["microsleep"]
    masks = (seconds(40, *scored[0][side]) + seconds(40, *scored[1][side]) for side in (0, 1))
    assert counts(figures) == (2, 1, 1)
    assert figures["kappa"] == pytest.approx(cohen_kappa_score(*masks))
    assert f"{figures['kappa']:.2f}" in coordinator.get(f"/studies/{lab.study.pk}/agreement/").text
