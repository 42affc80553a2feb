"""The network that says what each edge begins, fitted on simulation alone."""

import warnings

import numpy as np
from numpy.typing import NDArray
from skl2onnx import to_onnx
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from signal_engine.eyes.edges import RATE_HZ, REACH_S, Eog
from signal_engine.eyes.simulated import Kind, any_recording
from signal_engine.onnx_writing import IR_VERSION, OPSETS, serialise

RECORDING_COUNT = 40_000

_HIDDEN = (192, 96)
_SCHEDULE = ((10, 1.5e-3), (4, 3e-4), (2, 5e-5))  # passes, and their learning rate
_DELAY_S = 0.05  # by which an amplifier may shift an edge


def examples(count: int, seed: int) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    random, features, kinds = np.random.default_rng(seed), [], []
    margin = round(REACH_S * RATE_HZ)
    for _ in range(count):
        values, moves = any_recording(random)
        eog = Eog.of(np.pad(values, margin, "edge"), np.pad(np.ones(len(values), bool), margin))
        places = eog.edges()
        times_s, speeds = (places - margin) / RATE_HZ, eog.speed[places]
        own = np.full(len(places), Kind.NOTHING)
        for move in moves:
            is_during = abs(times_s - move.onset_s - move.rise_s / 2) < move.rise_s / 2 + _DELAY_S
            if (along := is_during * speeds * move.height).max(initial=0) > 0:
                own[along.argmax()] = move.kind
        features.append(eog.features(places))
        kinds.append(own)
    return np.vstack(features), np.concatenate(kinds)


def fit(features: NDArray[np.float32], kinds: NDArray[np.int64]) -> MLPClassifier:
    network = MLPClassifier(_HIDDEN, alpha=3e-3, batch_size=512, warm_start=True, random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the schedule is fixed on purpose
        for passes, rate in _SCHEDULE:
            network.set_params(max_iter=passes, learning_rate_init=rate).fit(features, kinds)
    for weights in network.coefs_:  # processors multiply denormal numbers very slowly
        weights[np.abs(weights) < 1e-12] = 0
    return network


def exported(network: MLPClassifier) -> bytes:
    row = np.zeros((1, network.n_features_in_), np.float32)
    model = to_onnx(network, row, "eye-edges", target_opset=dict(OPSETS), options={"zipmap": False})
    model.ir_version = IR_VERSION
    return serialise(model)
