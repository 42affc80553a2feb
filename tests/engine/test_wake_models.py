"""WAKE's classifiers: that each learns, and that its ONNX file agrees with the fitted original."""

import numpy as np
import pytest

from signal_engine import InputError, Recording, Role, shipped_model
from signal_engine.core.results import ignore_progress
from signal_engine.microsleep import SHIPPED_MODELS, score_microsleep
from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S, Method, wake_layout
from signal_engine.microsleep.learning.recipe import SELECTORS
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.wake.cascade import SURE_ABOVE, fit_cascade
from signal_engine.microsleep.wake.features import FEATURE_NAMES
from signal_engine.microsleep.wake.scoring import score_by_wake
from signal_engine.microsleep.wake.selection import select_features
from signal_engine.onnx_writing import serialise
from tests.engine.synthetic_eeg import between, channel, eeg, recording

TELLING = [3, 40, 70]


def examples(count, seed):
    """Three columns tell the states apart, with noise enough that every stage gets a turn."""
    random = np.random.default_rng(seed)
    features = random.normal(size=(count, len(FEATURE_NAMES))).astype(np.float32)
    features[:, 10] = 7
    return features, features[:, TELLING].sum(axis=1) + 0.5 * random.normal(size=count) > 0


@pytest.mark.parametrize("selector", SELECTORS)
def test_each_selector_keeps_the_telling_features_and_drops_most_others(selector):
    kept = set(select_features(selector, *examples(800, 0)))

    assert set(TELLING) <= kept
    assert 10 not in kept
    assert len(kept) < 40


@pytest.mark.parametrize(
    ("selector", "epoch_s"), list(zip([*SELECTORS, "rfe"], EPOCH_LENGTHS_S, strict=True))
)
def test_the_cascades_onnx_file_agrees_with_it_in_every_stage(selector, epoch_s):
    cascade = fit_cascade(*examples(500, 0), np.ones(500), selector)
    layout, (unseen, truth) = wake_layout(Method.WAKE_CASCADE, epoch_s), examples(4000, 1)
    exported = Networks(serialise(cascade.to_onnx(layout))).run(layout.input_name, unseen)

    chosen = unseen[:, cascade.columns]
    forest, booster = (each.predict_proba(chosen) for each in (cascade.forest, cascade.booster))
    by_forest = forest.max(axis=1) > SURE_ABOVE
    by_booster = ~by_forest & (booster.max(axis=1) > SURE_ABOVE)
    by_svm = ~by_forest & ~by_booster
    assert min(by_forest.sum(), by_booster.sum(), by_svm.sum()) > 0
    np.testing.assert_allclose(exported, cascade.probability(unseen), atol=1e-4)
    np.testing.assert_allclose(exported[by_forest], forest[by_forest, 1], atol=1e-4)
    np.testing.assert_allclose(exported[by_booster], booster[by_booster, 1], atol=1e-4)
    assert list(exported[by_svm] > 0.5) == list(cascade.machine.predict(chosen[by_svm]))
    assert np.mean((exported > 0.5) == truth) > 0.85


def test_the_network_learns_and_its_onnx_file_agrees_with_it():
    torch = pytest.importorskip("torch", reason="needs PyTorch: install the train extra")
    from signal_engine.microsleep.wake import network

    random = np.random.default_rng(0)
    asleep = np.arange(384) % 2 == 0
    windows = random.normal(size=(384, 11, 750)).astype(np.float32)
    windows[asleep, :3] *= 3
    options = {"width": 8, "passes": 10}
    fitted = network.fit_network(
        windows[:320], asleep[:320], np.ones(320), ignore_progress, **options
    )

    assert [type(x).__name__ for x in fitted[:36]] == ["Conv1d", "BatchNorm1d", "ReLU"] * 12
    assert sum(isinstance(each, torch.nn.Linear) for each in fitted) == 2
    for epoch_s in (9, 3):
        layout = wake_layout(Method.WAKE_NETWORK, epoch_s)
        unseen = np.tile(windows[320:], epoch_s // 3)
        exported = Networks(serialise(network.network_to_onnx(fitted, layout))).run(
            layout.input_name, unseen
        )
        original = torch.sigmoid(fitted(torch.from_numpy(unseen))).detach().numpy()
        np.testing.assert_allclose(exported, original, atol=1e-4)
    assert np.mean((exported > 0.5) == asleep[320:]) > 0.9


def always_asleep(recording, roles=()):
    layout = wake_layout(Method.WAKE_CASCADE, 3, roles)
    return score_by_wake(recording, layout, lambda rows: np.ones(len(rows)), ignore_progress)


def test_a_muscle_burst_overrules_the_classifier_and_a_fault_is_never_scored():
    values = eeg(120, rate_hz=250)
    values[between(40, 43, 250)] += np.random.default_rng(0).normal(0, 25, 750)
    values[between(80, 90, 250)] = 0
    probability = always_asleep(recording(values, rate_hz=250)).probability

    assert list(np.flatnonzero(probability == 0)) == [40, 41, 42]
    assert set(range(80, 90)) <= set(np.flatnonzero(np.isnan(probability))) <= set(range(77, 93))


def test_wake_takes_the_first_two_good_channels_and_asks_for_what_its_model_needs():
    dead = channel(np.zeros(6000), label="Dead")
    scalp = Recording((dead, *(channel(eeg(60, seed=n), label=f"O{n}") for n in (1, 2, 3))))

    assert always_asleep(scalp).warnings == ("WAKE reads two channels; it took O1 and O2.",)
    assert np.isnan(always_asleep(Recording((dead,))).probability).all()
    with pytest.raises(InputError, match="fitted with EOG and this recording has none"):
        always_asleep(scalp, (Role.EOG,))


@pytest.mark.parametrize("name", SHIPPED_MODELS[1:])
def test_a_shipped_wake_model_ranks_sleep_above_wake(name):
    model = shipped_model(name)
    result = score_microsleep(recording(eeg(240, [(150, 240)])), model=model)
    probability = result.series[0].values

    assert result.model.name == name
    assert np.median(probability[160:]) > np.percentile(probability[:140], 95)
