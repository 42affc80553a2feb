"""Sors' convolutional network on WAKE's signals. This module alone needs PyTorch."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from torch import nn

from signal_engine.core.results import Progress
from signal_engine.microsleep.layouts import PROBABILITY, Layout
from signal_engine.onnx_writing import OPSETS

# Each block's kernel, and its filters as a multiple of the width, which is 128 in Sors' paper.
BLOCKS = (*[(7, 1)] * 6, (7, 2), *[(5, 2)] * 3, *[(3, 2)] * 2)
DENSE_UNITS = 100
LEARNING_RATE = 0.002
ADAM_BETAS = (0.0, 0.99)
BATCH_EPOCHS = 64
VALIDATION_SHARE = 0.15


def build_network(signal_count: int, width: int) -> nn.Sequential:
    """Twelve halvings bring an epoch of up to 16 s down to one sample."""
    layers: list[nn.Module] = []
    incoming = signal_count
    for kernel, multiple in BLOCKS:
        filters = multiple * width
        convolution = nn.Conv1d(
            incoming, filters, kernel, stride=2, padding=kernel // 2, bias=False
        )
        layers += [convolution, nn.BatchNorm1d(filters), nn.ReLU()]
        incoming = filters
    dense = (nn.Linear(incoming, DENSE_UNITS), nn.ReLU(), nn.Linear(DENSE_UNITS, 1))
    return nn.Sequential(*layers, nn.Flatten(), *dense, nn.Flatten(0))


def fit_network(
    windows: Sequence[NDArray[Any]],
    asleep: NDArray[np.bool_],
    weights: NDArray[np.float64],
    progress: Progress,
    *,
    width: int,
    passes: int,
) -> nn.Sequential:
    """Gives log-odds. Examples are in time order; the last of each state choose the best pass."""
    torch.manual_seed(0)
    random = np.random.default_rng(0)
    network = build_network(len(windows[0]), width)
    optimiser = torch.optim.Adam(network.parameters(), LEARNING_RATE, ADAM_BETAS)
    schedule = torch.optim.lr_scheduler.LambdaLR(optimiser, lambda done: 1 - done / passes)
    states = (np.flatnonzero(asleep), np.flatnonzero(~asleep))
    held = np.concatenate([each[-max(1, round(VALIDATION_SHARE * len(each))) :] for each in states])
    fitted = np.setdiff1d(np.arange(len(asleep)), held)

    def loss(rows: NDArray[np.int64]) -> torch.Tensor:
        batch = torch.from_numpy(np.array([windows[row] for row in rows], np.float32))
        truth, cost = (torch.tensor(each[rows], dtype=torch.float32) for each in (asleep, weights))
        return nn.functional.binary_cross_entropy_with_logits(network(batch), truth, cost)

    lowest, best = np.inf, None
    for done in range(passes):
        network.train()
        batches = _batches(random.permutation(fitted))
        for index, rows in enumerate(batches):
            progress((done + index / len(batches)) / passes)
            optimiser.zero_grad()
            loss(rows).backward()
            optimiser.step()
        schedule.step()
        network.eval()
        with torch.no_grad():
            error = float(np.mean([loss(rows).item() for rows in _batches(held)]))
        if best is None or error < lowest:
            lowest, best = error, {name: x.clone() for name, x in network.state_dict().items()}
    network.load_state_dict(best)
    return network


def network_to_onnx(network: nn.Sequential, layout: Layout) -> onnx.ModelProto:
    written = io.BytesIO()
    with warnings.catch_warnings():
        # The newer exporter needs another package, and cannot write this opset.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            nn.Sequential(network, nn.Sigmoid()).eval(),
            (torch.zeros(2, *layout.inputs[layout.input_name]),),
            written,
            input_names=[layout.input_name],
            output_names=[PROBABILITY],
            dynamic_axes={layout.input_name: {0: "epochs"}, PROBABILITY: {0: "epochs"}},
            opset_version=OPSETS[""],
            dynamo=False,
        )
    return onnx.load_from_string(written.getvalue())


def _batches(rows: NDArray[np.int64]) -> list[NDArray[np.int64]]:
    """Of even size, since batch normalisation cannot learn from one left over."""
    return np.array_split(rows, max(1, len(rows) // BATCH_EPOCHS))
