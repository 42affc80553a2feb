from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics

from signal_engine import Event, Evidence, InputError, Recording, Role, shipped_model
from signal_engine.core.results import ignore_progress
from signal_engine.microsleep import score_microsleep
from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.learning.cards import Provenance, with_card
from signal_engine.microsleep.learning.contenders import Contender, evaluate, model_contender
from signal_engine.microsleep.learning.examples import Rows, choose_examples
from signal_engine.microsleep.learning.labels import LabelledRecording, State, label_seconds
from signal_engine.microsleep.learning.learn import learn
from signal_engine.microsleep.learning.learners import learner_for
from signal_engine.microsleep.learning.recipe import Recipe, Split
from signal_engine.microsleep.learning.scores import compare
from signal_engine.microsleep.learning.splits import GUARD_S, make_folds
from signal_engine.microsleep.networks import Networks
from tests.engine.synthetic_eeg import RATE_HZ, channel, eeg

REAL = Provenance("Lab", "Its scorers", is_simulated=False, rebuild_command="")


def subject(number, duration_s=300, shown_in="eeg"):
    """With "eog", sleep shows only as rolling eyes, which the default model cannot know."""
    episodes = [
        (onset + 3 * number, onset + 3 * number + 14) for onset in range(20, duration_s - 40, 50)
    ]
    states = label_seconds([Event(a, b - a, "microsleep") for a, b in episodes], duration_s)
    brain = eeg(duration_s, episodes if shown_in == "eeg" else (), seed=number)
    rolling = 80 * np.sin(np.arange(len(brain)) / 40) * np.repeat(states > State.W, RATE_HZ)
    eyes = np.random.default_rng(number).normal(0, 10, len(brain)) + rolling * (shown_in == "eog")
    recording = Recording((channel(brain), channel(eyes, role=Role.EOG, label="E1")))
    return LabelledRecording(f"File {number}", f"S{number}", f"print{number}", recording, states)


def letters(*events):
    return "".join("?WMS123R"[each] for each in label_seconds([Event(*x) for x in events], 10))


def test_a_second_takes_the_state_at_its_middle_and_doubt_is_left_out():
    assert letters((1.4, 2.2, "microsleep"), (7.6, 9, "sleep"), (0, 9, "note")) == "WMMMWWWWSS"
    assert letters((0, 5, "drowsiness"), (2, 2, "Microsleep"), (3, 3, "unscorable")) == "??M???WWWW"
    assert letters((-5, 9, "W"), (1, 1, "microsleep"), (4, 2, "N1"), (8, 1, "R")) == "WMWW11??R?"


def test_examples_are_shared_evenly_and_wake_costs_at_most_four_times_sleep():
    def rows(name, wake_count, sleep_count):
        asleep = np.arange(wake_count + sleep_count) >= wake_count
        return Rows(name, ~asleep, asleep)

    choice = choose_examples([rows("long", 9000, 190), rows("short", 500, 10)], most=200)

    assert [len(each) for each in choice.rows] == [50 + 90, 50 + 10]
    assert choice.weights[~choice.asleep].sum() == pytest.approx(
        4 * choice.weights[choice.asleep].sum()
    )
    with pytest.raises(InputError, match="too little sleep"):
        choose_examples([rows("alert", 500, 3)], most=200)


@pytest.mark.parametrize("split", Split)
def test_no_fold_fits_on_or_near_what_it_tests(split):
    recordings = [subject(1, 1500), replace(subject(2, 900), subject="S1"), subject(3, 2400)]
    times_tested = [np.zeros(len(each.states)) for each in recordings]
    for fold in make_folds(split, recordings):
        fitted = {recordings[at].subject for at in fold.fitted}
        assert fitted == (
            {"S1", "S3"} - {fold.subject} if split is Split.SUBJECTS else {fold.subject}
        )
        for at, tested in fold.tested.items():
            times_tested[at] += tested
            if at in fold.fitted and tested.any():
                apart_s = np.subtract.outer(np.flatnonzero(tested), np.flatnonzero(fold.fitted[at]))
                assert abs(apart_s).min() > GUARD_S

    everything = np.concatenate(times_tested)
    assert everything.max() == 1
    assert everything.mean() == pytest.approx(0.25 if split is Split.HOLDOUT else 1, abs=0.03)


def test_figures_equal_scikit_learns_on_the_seconds_that_all_could_score():
    one, random = subject(1), np.random.default_rng(0)
    truth = one.states > State.W
    ours, theirs = np.clip(0.3 + 0.3 * truth + random.normal(0, 0.2, (2, 300)), 0, 1)
    theirs[:50] = np.nan
    row = compare([one], [{"model": ours, "reference": theirs}], {"reference": {"S1"}}).pooled

    truth, ours, score = truth[50:], ours[50:], row.scores["model"]
    assert (row.wake_s + row.sleep_s, row.seen_by) == (250, ["reference"])
    assert (
        score.precision,
        score.sensitivity,
        score.kappa,
        score.auc,
        score.average_precision,
    ) == pytest.approx(
        (
            metrics.precision_score(truth, ours >= 0.5),
            metrics.recall_score(truth, ours >= 0.5),
            metrics.cohen_kappa_score(truth, ours >= 0.5),
            metrics.roc_auc_score(truth, ours),
            metrics.average_precision_score(truth, ours),
        ),
        abs=1e-4,
    )
    assert (score.roc[0], score.roc[-1]) == ([0, 0], [1, 1])
    assert metrics.auc(*np.transpose(score.roc)) == pytest.approx(score.auc, abs=0.01)
    assert score.pr[-1] == pytest.approx([1, truth.mean()], abs=1e-4)


def test_a_subject_who_never_sleeps_has_false_episodes_but_no_sensitivity():
    alert = replace(subject(1), states=np.full(300, State.W, np.uint8))
    probability = np.isin(np.arange(300), (10, 11, 200)).astype(np.float32)
    score = compare([alert], [{"model": probability}], {}).pooled.scores["model"]

    assert (score.sensitivity, score.kappa, score.auc, score.roc) == (None, None, None, [])
    assert (score.specificity, score.false_episodes_per_hour) == (0.99, 24)


@pytest.mark.parametrize(
    "recipe", [Recipe(), Recipe(Method.WAKE_CASCADE, 3, "l1")], ids=lambda x: x.method
)
def test_a_site_teaches_what_the_default_cannot_know(recipe):
    recordings, unseen = [subject(n, shown_in="eog") for n in range(5)], subject(9, shown_in="eog")
    learned = learn(
        recordings, recipe, {"reference": model_contender(shipped_model("microsleep-eeg"))}
    )
    model = with_card(learned, recipe, recordings, REAL)
    (evaluation,) = learned.evaluations
    scored = score_microsleep(unseen.recording, model=model).series[0].values

    assert [row.subject for row in evaluation.subjects] == ["S0", "S1", "S2", "S3", "S4"]
    assert min(row.scores["model"].kappa for row in evaluation.subjects) > 0.7
    assert evaluation.pooled.scores["reference"].sensitivity == 0
    assert metrics.cohen_kappa_score(unseen.states > State.W, scored >= 0.5) > 0.7
    assert model.card.evidence is Evidence.THIS_TASK
    simulated = replace(REAL, is_simulated=True)
    assert with_card(learned, recipe, recordings, simulated).card.evidence is Evidence.SIMULATION
    learner = learner_for(recipe, [unseen.recording])
    read = learner.read(unseen.recording, ignore_progress)
    np.testing.assert_array_equal(learner.probability(read, Networks(model.weights)), scored)
    retest = evaluate([recordings[0], unseen], {"model": model_contender(model)})
    assert [row.seen_by for row in retest.subjects] == [["model"], []]


def test_a_subjects_own_labels_do_not_reach_the_model_that_scores_them():
    recipe, recordings = Recipe(Method.WAKE_CASCADE), [subject(n) for n in range(2)]
    swapped = replace(recordings[0], states=(State.W + State.MICROSLEEP - recordings[0].states))
    plain, changed = (
        learn([first, recordings[1]], recipe, {}).evaluations[0].subjects[0].scores["model"]
        for first in (recordings[0], swapped)
    )

    assert plain.auc > 0.9
    assert (changed.auc, changed.sensitivity) == pytest.approx(
        (1 - plain.auc, 1 - plain.specificity), abs=2e-4
    )


def test_one_subject_gives_a_personal_model_with_no_evidence():
    recordings, recipe = [subject(1, 900)], Recipe(within_subjects=(Split.HOLDOUT,))
    learned = learn(recordings, recipe, {})
    card = with_card(learned, recipe, recordings, REAL).card

    assert [(x.split, x.pooled.wake_s + x.pooled.sleep_s) for x in learned.evaluations] == [
        ("holdout", 240)
    ]
    assert (card.evidence, card.figures) == (Evidence.NONE, ())
    with pytest.raises(InputError, match="two subjects or more"):
        learn(recordings, Recipe(), {})


def test_the_only_subject_who_sleeps_cannot_be_tested_and_it_says_so():
    alert = replace(subject(2), states=np.full(300, State.W, np.uint8))
    (evaluation,) = learn([subject(1), alert], Recipe(), {}).evaluations

    assert [row.subject for row in evaluation.subjects] == ["S2"]
    assert evaluation.notes[0].startswith("S1 was not tested")


def test_a_contender_that_refuses_a_recording_is_named_and_left_out_of_its_rows():
    def picky(recording, _progress):
        if len(recording.channels[0].samples) > 300 * RATE_HZ:
            raise InputError("Too long.")
        return np.zeros(300, np.float32)

    contenders = {
        "model": model_contender(shipped_model("microsleep-eeg")),
        "other": Contender("Picky", picky),
    }
    evaluation = evaluate([subject(1), subject(2, 400)], contenders)

    assert ["other" in x.scores for x in (*evaluation.subjects, evaluation.pooled)] == [
        True,
        False,
        False,
    ]
    assert evaluation.notes == ["Picky could not score File 2. Too long."]
