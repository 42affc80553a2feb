import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pywt
from scipy import signal, special

from signal_engine import Evidence, InputError, Model, shipped_model
from signal_engine.microsleep import SHIPPED_MODELS, model_card, score_microsleep
from signal_engine.microsleep.features import sustained
from signal_engine.microsleep.layouts import BRIEF, CONTEXT, NARROW_COLUMNS, SUSTAINED
from signal_engine.microsleep.log_odds import channel_log_odds
from signal_engine.microsleep.model import networks_of
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.perceptron import Examples, fit_network, to_onnx
from signal_engine.microsleep.training import train
from signal_engine.microsleep.training.fitting import OFFSETS, FalseAlarms, choose_offset
from signal_engine.onnx_writing import serialise
from signal_engine.public_data.credits import HELD_OUT
from signal_engine.quality.eeg import check_eeg
from tests.conftest import REPOSITORY
from tests.engine.synthetic_eeg import RATE_HZ, channel, eeg, recording


def fit_example_network(width):
    features = np.random.default_rng(width).normal(5, 3, (2000, width)).astype(np.float32)
    examples = Examples(features, features[:, 0] > features[:, 1], np.ones(len(features)))
    return fit_network(examples, hidden=(8, 4), penalty=0.1), features


def test_the_onnx_file_agrees_with_the_fitted_networks():
    (first, first_rows), (second, second_rows) = (
        fit_example_network(*CONTEXT.inputs[name]) for name in (BRIEF, SUSTAINED)
    )
    blended = replace(second, offset=-0.5, trust=0.75, fallback_column=3)
    networks = Networks(serialise(to_onnx({BRIEF: first, SUSTAINED: blended})))
    unblended = (networks.run(SUSTAINED, second_rows) - 0.25 * second_rows[:, 3]) / 0.75 + 0.5

    for network, rows, log_odds in (
        (first, first_rows, networks.run(BRIEF, first_rows)),
        (second, second_rows, unblended),
    ):
        fitted = network.classifier.predict_proba(network.scaler.transform(rows))[:, 1]
        np.testing.assert_allclose(special.expit(log_odds), fitted, atol=1e-5)


def test_fitting_twice_gives_the_same_bytes():
    first, second = (serialise(to_onnx({"only": fit_example_network(3)[0]})) for _ in range(2))

    assert first == second


@pytest.mark.parametrize("asleep", [(), ((0, 1200),)])
def test_bands_from_raw_signal_match_the_feature_tables_definition(asleep):
    values = signal.sosfilt(signal.butter(2, 0.5, "high", fs=100, output="sos"), eeg(1200, asleep))
    epochs = values.reshape(-1, 30 * RATE_HZ)
    wavelet = [np.mean(np.sum(each**2, axis=1)) for each in pywt.wavedec(epochs, "db4", level=5)]
    hz, _, transform = signal.stft(epochs, RATE_HZ, "hann", nperseg=200, noverlap=100)
    power = np.mean(abs(transform) ** 2, axis=(0, 2))
    fourier = [power[(hz >= low) & (hz <= high)].sum() for low, high in ((0.5, 4), (4, 8), (8, 13))]

    ours = sustained.band_powers(check_eeg(channel(values), 1200).power).mean(axis=0, keepdims=True)
    expected = np.array([[*wavelet[1:5], *fourier]])
    np.testing.assert_allclose(
        *(sustained.describe_spectrum(x)[:, :5] for x in (ours, expected)), atol=0.12
    )


def test_burstiness_from_raw_signal_follows_the_feature_tables_entropies():
    random = np.random.default_rng(0)
    bursts = np.exp(np.linspace(0, 1, 600 * RATE_HZ) * np.repeat(random.normal(size=1200), 50))
    values = signal.lfilter([1], [1, -0.8], random.normal(size=len(bursts)) * bursts)
    described = sustained.describe_windows(check_eeg(channel(values), 600), np.arange(15, 600, 30))

    details = pywt.wavedec(values.reshape(20, -1), "db4", level=5)[1:]
    for ours, coefficients in zip(described[:, sustained.BURSTINESS].T, details, strict=True):
        shares = coefficients**2 / np.sum(coefficients**2, axis=1, keepdims=True)
        expected = np.log(np.log(shares.shape[1]) - special.entr(shares).sum(axis=1))
        assert np.corrcoef(ours, expected)[0, 1] > 0.7
        assert abs(np.mean(ours - expected)) < 0.15


def test_block_size_changes_no_log_odds():
    spectra = check_eeg(channel(eeg(900, [(390, 430)])), 900)
    whole, blocks = (
        channel_log_odds(spectra, networks_of(None), block_s=each) for each in (900, 45)
    )

    np.testing.assert_allclose(blocks.brief, whole.brief, atol=1e-4)


def test_weights_that_are_not_the_cards_are_refused():
    with pytest.raises(InputError, match="do not match its model card"):
        Model(b"another file", model_card())


def test_a_model_of_the_first_layout_still_opens_and_scores():
    model = Model.read(Path(__file__).with_name("released") / "microsleep-eeg-1.0.onnx")
    result = score_microsleep(recording(eeg(280, [(100, 110), (170, 230)])), model=model)

    assert (result.model.version, len(result.model.figures)) == ("1.0", 26)
    assert [each.label for each in result.events] == ["microsleep", "sleep"]


def test_the_first_layouts_columns_are_its_shapes_percentiles_and_neighbours():
    described = np.random.default_rng(0).normal(size=(61, 17)).astype(np.float32)
    row, own = sustained.in_context(described)[30, NARROW_COLUMNS[SUSTAINED]], described[:, :9]

    around = (own[22:30].mean(axis=0), own[29], own[31], own[31:39].mean(axis=0))
    expected = [own[30] - each for each in (*np.percentile(own, (15, 50, 85), axis=0), *around)]
    np.testing.assert_allclose(row, np.concatenate([own[30, :5], *expected]), atol=1e-5)


@pytest.mark.parametrize("name", SHIPPED_MODELS)
def test_each_card_claims_a_related_task_and_trains_on_no_evaluation_set(name):
    card = shipped_model(name).card

    assert card.evidence is Evidence.RELATED_TASK
    assert HELD_OUT in {each.name for each in card.test_data}
    assert HELD_OUT not in {each.name for each in card.training_data}
    assert np.isfinite([(each.value, each.baseline_value) for each in card.figures]).all()


def test_the_card_needs_no_runtime_and_scoring_no_training_library():
    script = """
import sys
from signal_engine.microsleep import model_card, score_microsleep
from tests.engine.synthetic_eeg import eeg, recording
model_card()
assert "onnxruntime" not in sys.modules
score_microsleep(recording(eeg(20)))
assert not {"sklearn", "onnx", "skl2onnx"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=REPOSITORY)


def test_the_offset_is_set_by_the_wake_set_with_most_false_alarms():
    long_and_quiet = FalseAlarms("a", "1", 100.0, dict.fromkeys(OFFSETS, 0))
    short_and_busy = FalseAlarms("b", "2", 1.0, {at: 5 if at > -0.4 else 1 for at in OFFSETS})

    assert choose_offset([long_and_quiet, short_and_busy]) == -0.4


def test_training_names_the_sets_that_are_missing(tmp_path):
    (tmp_path / "ucddb-epochs").mkdir()
    (tmp_path / "ucddb-epochs" / "subject.npz").touch()

    with pytest.raises(InputError, match="sleepedf-features, sleepedf-daytime-wake"):
        train(tmp_path, tmp_path / "out", report=print)
