"""The words of the model card. Its figures come from `evaluation`."""

from hashlib import sha256

from signal_engine.core.model_card import Dataset, Evidence, Figure, ModelCard
from signal_engine.microsleep.model import DEFAULT_MODEL
from signal_engine.microsleep.training.datasets import (
    BASELINES,
    DAYTIME,
    HELD_OUT,
    NIGHTS,
    RESTING,
    TABLE,
)
from signal_engine.microsleep.training.fitting import FALSE_MICROSLEEPS_PER_HOUR, FOLD_COUNT

VERSION = "2.0"

_ODC_BY = "ODC-By 1.0"
_PHYSIONET = "PhysioNet: Goldberger et al., Circulation 101(23), 2000"
_SLEEP_EDF = (
    "Contains information from Sleep-EDF Database Expanded, made available under the ODC "
    "Attribution License. Kemp, Zwinderman, Tuk, Kamphuisen and Oberyé, IEEE TBME 47(9), 2000; "
    f"doi:10.13026/C2X676. {_PHYSIONET}."
)
TRAINING_DATA = (
    Dataset(
        TABLE,
        "Band powers and wavelet entropies of Fpz-Cz for each 30 s of night sleep, with expert "
        "stages",
        f"{_SLEEP_EDF} Features computed by the authors of Giriiri-g/Sleep-Staging.",
        _ODC_BY,
    ),
    Dataset(DAYTIME, "Raw Pz-Oz of five of the same people, awake by day", _SLEEP_EDF, _ODC_BY),
    Dataset(
        NIGHTS,
        "Raw central EEG of sleep-clinic patients, staged by a technologist: wake and N3, and two "
        "whole nights",
        "Contains information from the St. Vincent's University Hospital / University College "
        "Dublin Sleep Apnea Database, made available under the ODC Attribution License. "
        f"McNicholas, Heneghan et al.; doi:10.13026/C26C7D. {_PHYSIONET}.",
        _ODC_BY,
    ),
    Dataset(
        RESTING,
        "Raw occipital and frontal EEG of students at rest",
        "Contains information from EEG During Mental Arithmetic Tasks, made available under the "
        "ODC Attribution License. Zyma, Tukaev, Seleznov, Kiyono, Popov, Chernykh and Shpenkov, "
        f"Data 4(1), 2019. {_PHYSIONET}.",
        _ODC_BY,
    ),
    Dataset(
        BASELINES,
        "Raw EEG of two people with eyes open and closed",
        "Contains information from the EEG Motor Movement/Imagery Dataset, made available under "
        "the ODC Attribution License. Schalk, McFarland, Hinterberger, Birbaumer and Wolpaw, IEEE "
        f"TBME 51(6), 2004; doi:10.13026/C28G6P. {_PHYSIONET}.",
        _ODC_BY,
    ),
)
TEST_DATA = (
    Dataset(
        HELD_OUT,
        "Raw 30 min excerpts of night sleep with the database's own stages; evaluation only",
        "The DREAMS Sleep Spindles Database. University of Mons, TCTS Laboratory (Stéphanie "
        "Devuyst, Thierry Dutoit) and Université Libre de Bruxelles, CHU de Charleroi Sleep "
        "Laboratory (Myriam Kerkhofs); Zenodo 2650142.",
        "CC BY-NC-ND 3.0",
    ),
)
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
