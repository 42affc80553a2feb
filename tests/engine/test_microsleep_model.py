import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import pywt
from scipy import signal, special

from signal_engine.core.errors import InputError
from signal_engine.core.model_card import Evidence
from signal_engine.microsleep import model_card
from signal_engine.microsleep.features.sustained import band_powers, describe
from signal_engine.microsleep.log_odds import channel_log_odds
from signal_engine.microsleep.model import Model, load_model, shipped_model
from signal_engine.microsleep.training import train
from signal_engine.microsleep.training.datasets import HELD_OUT
from signal_engine.microsleep.training.fitting import OFFSETS, FalseAlarms, choose_offset
from signal_engine.microsleep.training.network import Examples, fit_network, to_onnx
from signal_engine.quality import check_eeg
from tests.conftest import REPOSITORY
from tests.engine.synthetic_eeg import RATE_HZ, channel, eeg


def fit_example_network(width):
    features = np.random.default_rng(width).normal(5, 3, (2000, width)).astype(np.float32)
    examples = Examples(features, features[:, 0] > features[:, 1], np.ones(len(features)))
    return fit_network(examples, hidden=(8, 4), penalty=0.1), features


def test_the_onnx_file_agrees_with_the_fitted_networks():
    (first, first_rows), (second, second_rows) = fit_example_network(3), fit_example_network(5)
    model = Model(to_onnx({"first": first, "second": replace(second, offset=-0.5)}))

    for network, rows, log_odds in (
        (first, first_rows, model.log_odds("first", first_rows)),
        (second, second_rows, model.log_odds("second", second_rows) + 0.5),
    ):
        fitted = network.classifier.predict_proba(network.scaler.transform(rows))[:, 1]
        np.testing.assert_allclose(special.expit(log_odds), fitted, atol=1e-5)


def test_fitting_twice_gives_the_same_bytes():
    first, second = (to_onnx({"only": fit_example_network(3)[0]}) for _ in range(2))

    assert first == second


@pytest.mark.parametrize("asleep", [(), ((0, 1200),)])
def test_bands_from_raw_signal_match_the_feature_tables_definition(asleep):
    values = signal.sosfilt(signal.butter(2, 0.5, "high", fs=100, output="sos"), eeg(1200, asleep))
    epochs = values.reshape(-1, 30 * RATE_HZ)
    wavelet = [np.mean(np.sum(each**2, axis=1)) for each in pywt.wavedec(epochs, "db4", level=5)]
    hz, _, transform = signal.stft(epochs, RATE_HZ, "hann", nperseg=200, noverlap=100)
    power = np.mean(abs(transform) ** 2, axis=(0, 2))
    fourier = [power[(hz >= low) & (hz <= high)].sum() for low, high in ((0.5, 4), (4, 8), (8, 13))]

    ours = band_powers(check_eeg(channel(values), 1200).power).mean(axis=0, keepdims=True)
    expected = np.array([[*wavelet[1:5], *fourier]])
    np.testing.assert_allclose(describe(ours)[:, :5], describe(expected)[:, :5], atol=0.12)


def test_block_size_changes_no_log_odds():
    spectra = check_eeg(channel(eeg(300, [(90, 130)])), 300)
    whole, blocks = (channel_log_odds(spectra, shipped_model(), block_s=each) for each in (300, 47))

    np.testing.assert_allclose(blocks.brief, whole.brief, atol=1e-4)


def test_weights_that_are_not_the_cards_are_refused():
    with pytest.raises(InputError, match="do not match its model card"):
        load_model(b"another file", model_card())


def test_the_card_claims_a_related_task_and_trains_on_no_evaluation_set():
    card = model_card()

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
