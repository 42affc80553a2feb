"""The three methods behind one interface: read each recording once, then fit as often as asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
import onnx
from numpy.typing import NDArray

from signal_engine.core.model import shipped_model
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress
from signal_engine.microsleep import layouts
from signal_engine.microsleep.channels import BODY_ROLES, body_channels
from signal_engine.microsleep.context import Reading, read_in_context
from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.learning.examples import Rows, choose_examples
from signal_engine.microsleep.learning.labels import State, States, is_asleep
from signal_engine.microsleep.learning.recipe import Recipe
from signal_engine.microsleep.learning.site_network import fit_site_network
from signal_engine.microsleep.model import DEFAULT_MODEL, networks_of
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.perceptron import Examples, to_onnx
from signal_engine.microsleep.wake.cascade import fit_cascade
from signal_engine.microsleep.wake.scoring import EpochInputs, WakeReader

MOST_EXAMPLES = {Method.CONTEXT: 120_000, Method.WAKE_CASCADE: 5_000, Method.WAKE_NETWORK: 12_000}


@dataclass(frozen=True, eq=False)
class Lesson:
    """A recording as its learner read it, with the states that the learner may see."""

    subject: str
    read: Any
    states: States


class Learner(Protocol):
    def read(self, recording: Recording, progress: Progress) -> Any: ...

    def fit(self, lessons: Sequence[Lesson], progress: Progress) -> onnx.ModelProto: ...

    def probability(self, read: Any, networks: Networks) -> NDArray[np.float32]:
        """What scoring the recording afresh would give."""


def learner_for(recipe: Recipe, recordings: Sequence[Recording]) -> Learner:
    recipe.check_installed()
    if recipe.method is Method.CONTEXT:
        return _SiteLearner()
    roles = (role for role in BODY_ROLES if all(body_channels(each, role) for each in recordings))
    return _WakeLearner(recipe, layouts.wake_layout(recipe.method, recipe.epoch_s, tuple(roles)))


class _SiteLearner:
    """Adds a third network to the default model."""

    def read(self, recording: Recording, progress: Progress) -> Reading:
        return read_in_context(recording, networks_of(None), progress, for_site=True)

    def fit(self, lessons: Sequence[Lesson], progress: Progress) -> onnx.ModelProto:
        states = [each.states[~np.isnan(each.read.scored.probability)] for each in lessons]
        pairs = zip(lessons, states, strict=True)
        rows = [Rows(lesson.subject, own == State.W, is_asleep(own)) for lesson, own in pairs]
        choice = choose_examples(rows, MOST_EXAMPLES[Method.CONTEXT])
        features = np.vstack(
            [x.read.site_rows[at] for x, at in zip(lessons, choice.rows, strict=True)]
        )
        subjects = np.repeat([each.subject for each in lessons], list(map(len, choice.rows)))
        trusted = fit_site_network(Examples(features, choice.asleep, choice.weights), subjects)
        default = onnx.load_from_string(shipped_model(DEFAULT_MODEL).weights)
        return to_onnx({layouts.SITE: trusted}, beside=default.graph)

    def probability(self, read: Reading, networks: Networks) -> NDArray[np.float32]:
        return read.with_site(networks).probability


@dataclass(frozen=True, eq=False)
class _WakeReading:
    reader: WakeReader
    inputs: list[EpochInputs]

    def rows(self, subject: str, states: States) -> Rows:
        """An epoch counts if every second of it is known, and is asleep if most are."""
        epochs = self.reader.epochs
        is_known = self.reader.is_usable & (epochs.sums(states == State.UNKNOWN) == 0)
        mostly_asleep = 2 * epochs.sums(is_asleep(states)) > epochs.length_s
        return Rows(subject, is_known & ~mostly_asleep, is_known & mostly_asleep)

    def at(self, epochs: NDArray[np.int64]) -> list[NDArray[Any]]:
        return [
            each.rows[index - each.epochs.start]
            for each in self.inputs
            for index in epochs[(epochs >= each.epochs.start) & (epochs < each.epochs.stop)]
        ]


@dataclass(frozen=True)
class _WakeLearner:
    recipe: Recipe
    layout: layouts.Layout

    def read(self, recording: Recording, progress: Progress) -> _WakeReading:
        reader = WakeReader(recording, self.layout, progress)
        return _WakeReading(reader, list(reader.inputs()))

    def fit(self, lessons: Sequence[Lesson], progress: Progress) -> onnx.ModelProto:
        recipe = self.recipe
        rows = [each.read.rows(each.subject, each.states) for each in lessons]
        choice = choose_examples(rows, MOST_EXAMPLES[recipe.method])
        inputs = [
            x for each, at in zip(lessons, choice.rows, strict=True) for x in each.read.at(at)
        ]
        if recipe.method is Method.WAKE_CASCADE:
            cascade = fit_cascade(np.array(inputs), choice.asleep, choice.weights, recipe.selector)
            model = cascade.to_onnx(self.layout)
        else:
            from signal_engine.microsleep.wake import network

            size = {"width": recipe.width, "passes": recipe.passes}
            fitted = network.fit_network(inputs, choice.asleep, choice.weights, progress, **size)
            model = network.network_to_onnx(fitted, self.layout)
        model.metadata_props.add(key=layouts.ROLES_KEY, value=",".join(self.layout.roles))
        return model

    def probability(self, read: _WakeReading, networks: Networks) -> NDArray[np.float32]:
        return read.reader.classify(read.inputs, partial(networks.run, self.layout.input_name))
