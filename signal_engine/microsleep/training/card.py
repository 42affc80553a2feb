"""The words of the model card. Its figures come from `evaluation`."""

from hashlib import sha256

from signal_engine.core.model_card import Evidence, Figure, ModelCard
from signal_engine.microsleep.model import DEFAULT_MODEL
from signal_engine.microsleep.training.fitting import FALSE_MICROSLEEPS_PER_HOUR, FOLD_COUNT
from signal_engine.public_data.credits import (
    BASELINES,
    CREDITS,
    DAYTIME,
    HELD_OUT,
    NIGHTS,
    RESTING,
    TABLE,
)

VERSION = "2.0"

TRAINING_DATA = tuple(CREDITS[name] for name in (TABLE, DAYTIME, NIGHTS, RESTING, BASELINES))
TEST_DATA = (CREDITS[HELD_OUT],)
_METHOD = (
    "Two small neural networks read ratios of power and the shape of the waveform. One finds brief "
    "episodes from a few seconds of signal; it is fitted on real wake and sleep that were varied, "
    "given simulated artefacts and spliced together, with labels derived from the splicing. The "
    "other is fitted on staged 30 s epochs, compares each with the person's own range, and "
    "corrects the first one's bias. Blinks, muscle bursts and skin responses count for wake, by "
    "fixed weights. A hidden Markov chain smooths the sum into a probability each second."
)
_EVALUATION = (
    f"The figures on {HELD_OUT} are from the shipped model. Nothing was fitted on "
    "that set and no setting was searched on it, but it is not a blind test: earlier designs were "
    f"run on it, and their results were read. The other figures are from {FOLD_COUNT}-fold "
    "cross-validation "
    "by subject: a person's data set neither the weights nor the operating point (at most "
    f"{FALSE_MICROSLEEPS_PER_HOUR:g} false episodes an hour in the other folds' wake) used to "
    "score them. Features and smoothing were chosen on the same people, so those figures may be a "
    "little high. Figures on raw signal count scorable seconds only."
)
_LIMITS = (
    "Not tested on any MWT, on expert-scored microsleeps or on ear EEG. The related task is "
    "telling wake from night sleep.",
    "Figures for brief episodes come from spliced signal. Many brief episodes of light sleep are "
    "missed, and episodes under 3 s are seldom found.",
    "Raw light sleep for training comes from two people, both patients of a sleep clinic.",
    "Quiet wake with little alpha, slow eye movements or a swaying electrode can be called "
    "sleep, most often with a single channel. Sleep with strong alpha or beta can be called wake.",
    "Eyelid flutter, at four or more a second, looks like theta at the forehead and is called "
    "sleep.",
    "Within 10 min of clear sleep it leans towards sleep: more light sleep is found, and more "
    "drowsy wake and short awakenings are called sleep.",
    "Each second is judged against the 90 min around it, so a cropped recording can score "
    "differently from the whole. Below 96 Hz the fast bands are missing, and it does less well.",
    "The weights of EOG, EMG and EDA are not fitted, and their benefit is not measured.",
    "It does not see eye closure, which the BERN criteria need. The probability ranks seconds; it "
    "is not calibrated.",
    "Fitted on adults. Seizures, abnormal slowing and sedation were not studied.",
)


def make_card(weights: bytes, figures: tuple[Figure, ...]) -> ModelCard:
    return ModelCard(
        name=DEFAULT_MODEL,
        version=VERSION,
        evidence=Evidence.RELATED_TASK,
        purpose="Proposes microsleep and sleep, second by second, for a person to review.",
        channels="One or more EEG channels at 50 Hz or more, in any unit and at any gain. EOG, "
        "EMG and EDA are used if they are there.",
        method=_METHOD,
        evaluation=_EVALUATION,
        training_data=TRAINING_DATA,
        test_data=TEST_DATA,
        figures=figures,
        limits=_LIMITS,
        rebuild_command="auricle train microsleep FOLDER -o OUT",
        sha256=sha256(weights).hexdigest(),
    )
