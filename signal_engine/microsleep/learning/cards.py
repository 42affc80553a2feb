"""The card of a model that was fitted on a site's recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256

from signal_engine.core.model import Model
from signal_engine.core.model_card import Dataset, Evidence, Figure, ModelCard
from signal_engine.microsleep.layouts import Layout, Method
from signal_engine.microsleep.learning.labels import LabelledRecording, State
from signal_engine.microsleep.learning.learn import Learned
from signal_engine.microsleep.learning.recipe import Recipe, Split
from signal_engine.microsleep.learning.scores import MODEL, RULE, Row
from signal_engine.microsleep.model import model_card
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.trivial_rule import TRIVIAL_RULE

FEWEST_SUBJECTS_FOR_EVIDENCE = 5
PURPOSE = "Proposes microsleep and sleep, second by second, for a person to review."
METHODS = {
    Method.CONTEXT: "A third network reads the default model's verdict, its features, and any EOG, "
    "EMG and EDA over up to 21 s. Its log-odds are blended with the default's, as far as that "
    "helped on training subjects held out, and smoothed by a hidden Markov chain.",
    Method.WAKE_CASCADE: "74 features of each epoch go to a random forest, then to AdaBoost if the "
    "forest is not 70 % sure, then to an SVM. A muscle burst means awake (Pham 2022, 3.6.1).",
    Method.WAKE_NETWORK: "Twelve convolutional blocks and two dense layers read each epoch's band-"
    "split signals. A muscle burst means awake (Pham 2022, 3.6.2).",
}
_MEASURES = {
    "precision": "precision",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "kappa": "kappa",
    "auc": "AUC",
    "false_episodes_per_hour": "false episodes an hour",
}


@dataclass(frozen=True)
class Provenance:
    """Where the recordings and their labels came from, in words for the card."""

    name: str
    credit: str
    is_simulated: bool
    rebuild_command: str
    limits: tuple[str, ...] = ()


def with_card(
    learned: Learned,
    recipe: Recipe,
    recordings: Sequence[LabelledRecording],
    provenance: Provenance,
) -> Model:
    """Only a test on unseen subjects gives figures or a level of evidence."""
    unseen = next((each for each in learned.evaluations if each.split == Split.SUBJECTS), None)
    tested = [row for row in unseen.subjects if row.sleep_s and row.wake_s] if unseen else []
    has_microsleeps = any(State.MICROSLEEP in each.states for each in recordings)
    evidence = Evidence.THIS_TASK if has_microsleeps else Evidence.RELATED_TASK
    limits = [*provenance.limits, "It is not tested on other devices, electrode sites or people."]
    if not has_microsleeps:
        limits.append("The scorings hold sleep but no microsleep.")
    if len(tested) < FEWEST_SUBJECTS_FOR_EVIDENCE or (
        unseen and unseen.pooled.seen_by.count(MODEL)
    ):
        evidence = Evidence.NONE
        limits.append(
            f"A level of evidence needs {FEWEST_SUBJECTS_FOR_EVIDENCE} subjects with both wake and "
            "sleep, none of whom the model or the one it builds on has seen."
        )
    if provenance.is_simulated:
        evidence = Evidence.SIMULATION
        limits.insert(0, "The recordings are simulated, so the figures say nothing of real ones.")
    own = Dataset(
        provenance.name, _describe(recordings), provenance.credit, "As agreed at the site"
    )
    digest = sha256(learned.weights).hexdigest()
    card = ModelCard(
        name=recipe.model_name,
        version=digest[:8],
        evidence=evidence,
        purpose=PURPOSE,
        channels=describe_channels(Networks(learned.weights).layout),
        method=f"{recipe.description}. {METHODS[recipe.method]}",
        evaluation=(
            "Each subject was scored by a model fitted on the others. The figures pool those "
            "seconds that were labelled and scorable. The model itself was fitted on everyone."
            if unseen
            else "It was tested only within its one subject, which says nothing of anyone else."
        ),
        training_data=(
            own,
            *(model_card().training_data if recipe.method is Method.CONTEXT else ()),
        ),
        test_data=(),
        figures=tuple(figures_of("Unseen subjects, each second", unseen.pooled)) if unseen else (),
        limits=tuple(limits),
        rebuild_command=provenance.rebuild_command,
        sha256=digest,
    )
    return Model(learned.weights, card)


def figures_of(data: str, row: Row) -> Iterator[Figure]:
    for key, measure in _MEASURES.items():
        value, by_rule = (getattr(row.scores.get(name), key, None) for name in (MODEL, RULE))
        if value is not None and by_rule is not None:
            yield Figure(data, measure, round(value, 3), round(by_rule, 3), TRIVIAL_RULE)


def describe_channels(layout: Layout) -> str:
    if layout.method is Method.CONTEXT:
        return model_card().channels
    needed = "".join(f", and {role.label}" for role in layout.roles)
    return f"Two EEG or mixed channels at 50 Hz or more, or one for both{needed}."


def _describe(recordings: Sequence[LabelledRecording]) -> str:
    """Without minutes of sleep, since people who are blinded to a recording can read a card."""
    subject_count = len({each.subject for each in recordings})
    return (
        f"{len(recordings)} recording{'s' * (len(recordings) != 1)} of {subject_count} "
        f"subject{'s' * (subject_count != 1)}"
    )
