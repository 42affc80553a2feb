"""The depthwise-separable network. It is so small that NumPy fits it, and no site needs PyTorch.

A convolution over time, three blocks of a depthwise and a pointwise one, the mean and the maximum
over time, and one linear layer. Arrays are laid out as window, frame, channel.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from signal_engine.core.results import Progress, ignore_progress
from signal_engine.patterns.cepstra import SHAPE

WIDTH = 24
BLOCK_COUNT = 3
FIRST_TAPS, BLOCK_TAPS = 3, 5

_BATCH_WINDOWS = 64
_LEARNING_RATE = 6e-3
_WEIGHT_DECAY = 0.05
_DROPOUT = 0.1

_Array = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Network:
    """`centre` and `spread` standardise the cepstra. `layers` are weights and biases in turn."""

    centre: _Array
    spread: _Array
    layers: list[_Array]

    def log_odds(self, cepstra: _Array) -> _Array:
        return _forward(self.layers, self.standardised(cepstra), np.float32(1))[0]

    def standardised(self, cepstra: _Array) -> _Array:
        return np.ascontiguousarray((cepstra.transpose(0, 2, 1) - self.centre) / self.spread)


def fit_network(
    cepstra: _Array, is_pattern: NDArray[np.bool_], steps: int, progress: Progress = ignore_progress
) -> Network:
    """By Adam, with a learning rate that falls to nothing. The same input gives the same result."""
    random = np.random.default_rng(0)
    spread = cepstra.std(axis=(0, 2)) + np.float32(0.1)
    network = Network(cepstra.mean(axis=(0, 2)), spread, first_layers(random))
    inputs = network.standardised(cepstra)
    moments = [np.zeros((2, *each.shape), np.float32) for each in network.layers]
    for step in range(1, steps + 1):
        rows = random.integers(len(inputs), size=_BATCH_WINDOWS)
        is_kept = random.random((_BATCH_WINDOWS, 2 * WIDTH)) > _DROPOUT
        kept = (is_kept / (1 - _DROPOUT)).astype(np.float32)
        slopes = gradients(network.layers, inputs[rows], is_pattern[rows], kept)
        rate = _LEARNING_RATE * min(step / 30, 1 - step / (steps + 1))
        for layer, slope, (mean, square) in zip(network.layers, slopes, moments, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            direction = mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
            layer -= rate * (direction + _WEIGHT_DECAY * layer)
        progress(step / steps)
    return network


def first_layers(random: np.random.Generator) -> list[_Array]:
    shapes = [(FIRST_TAPS * SHAPE[0], WIDTH), *[(BLOCK_TAPS, WIDTH), (WIDTH, WIDTH)] * BLOCK_COUNT]
    layers = []
    for shape in (*shapes, (2 * WIDTH, 1)):
        layers += [random.normal(0, np.sqrt(1.3 / shape[0]), shape), np.zeros(shape[1])]
    return [each.astype(np.float32) for each in layers]


def gradients(
    layers: list[_Array], inputs: _Array, is_pattern: NDArray[np.bool_], kept: _Array | np.float32
) -> list[_Array]:
    """Of the mean cross-entropy. `kept` is the dropout's factor for each pooled value."""
    log_odds, fed = _forward(layers, inputs, kept)
    error = ((scipy.special.expit(log_odds) - is_pattern) / len(inputs))[:, None]
    pooled, value = fed.pop(), fed.pop()
    slopes = [pooled.T @ error, error.sum(axis=0)]
    of_mean, of_peak = np.split((error @ layers[-2].T * kept)[:, None], 2, axis=2)
    slope = of_mean / SHAPE[1] + of_peak * (value == value.max(axis=1, keepdims=True))
    for at in range(len(layers) - 4, 0, -4):
        slope = slope * (value > 0)
        mixed, value = fed.pop(), fed.pop()
        slopes[:0] = _dense_slopes(mixed, slope)
        slope = _dense(slope, layers[at].T)
        taps = [np.einsum("wfc,wfc->c", each, slope) for each in _shifts(value, BLOCK_TAPS)]
        slopes[:0] = [np.stack(taps), slope.sum(axis=(0, 1))]
        slope = _depthwise(slope, layers[at - 2][::-1])
    return [*_dense_slopes(fed.pop(), slope * (value > 0)), *slopes]


def _forward(
    layers: list[_Array], inputs: _Array, kept: _Array | np.float32
) -> tuple[_Array, list[_Array]]:
    """The log-odds, and what each layer was fed."""
    fed = [np.concatenate(_shifts(inputs, FIRST_TAPS), axis=2)]
    value = np.maximum(_dense(fed[0], layers[0]) + layers[1], 0)
    for at in range(2, len(layers) - 2, 4):
        mixed = _depthwise(value, layers[at]) + layers[at + 1]
        fed += [value, mixed]
        value = np.maximum(_dense(mixed, layers[at + 2]) + layers[at + 3], 0)
    pooled = np.concatenate([value.mean(axis=1), value.max(axis=1)], axis=1) * kept
    return (pooled @ layers[-2] + layers[-1])[:, 0], [*fed, value, pooled]


def _shifts(values: _Array, taps: int) -> list[_Array]:
    count, frames, channels = values.shape
    padded = np.zeros((count, frames + taps - 1, channels), values.dtype)
    padded[:, taps // 2 : taps // 2 + frames] = values
    return [padded[:, tap : tap + frames] for tap in range(taps)]


def _depthwise(values: _Array, weights: _Array) -> _Array:
    return np.asarray(sum(map(np.multiply, _shifts(values, len(weights)), weights)))


def _dense(values: _Array, weights: _Array) -> _Array:
    return (values.reshape(-1, len(weights)) @ weights).reshape(*values.shape[:2], -1)


def _dense_slopes(fed: _Array, slope: _Array) -> list[_Array]:
    rows = slope.reshape(-1, slope.shape[2])
    return [fed.reshape(len(rows), -1).T @ rows, rows.sum(axis=0)]
