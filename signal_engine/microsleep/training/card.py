"""The words of the model card. Its figures come from `evaluation`."""

from hashlib import sha256

from signal_engine.core.model_card import Dataset, Evidence, Figure, ModelCard
from signal_engine.microsleep.training.datasets import (
    BASELINES,
    DAYTIME,
    HELD_OUT,
    NIGHTS,
    RESTING,
    TABLE,
)
from signal_engine.microsleep.training.fitting import FALSE_MICROSLEEPS_PER_HOUR, FOLD_COUNT

NAME = "microsleep-eeg"
VERSION = "1.0"

_ODC_BY = "ODC-By 1.0"
_PHYSIONET = "PhysioNet: Goldberger et al., Circulation 101(23), 2000"
_SLEEP_EDF = (
    "Contains information from Sleep-EDF Database Expanded, made available under the ODC "
    "Attribution License. Kemp, Zwinderman, Tuk, Kamphuisen and Oberyé, IEEE TBME 47(9), 2000; "
    f"doi:10.13026/C2X676. {_PHYSIONET}."
)
_TRAINING_DATA = (
    Dataset(
        TABLE,
        "Band powers of Fpz-Cz for each 30 s of night sleep, with expert stages",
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
_TEST_DATA = (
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
    "Two small neural networks read ratios of power below 21 Hz. One finds brief episodes from a "
    "few seconds of signal; it is fitted on real wake and sleep spectra that were varied and "
    "spliced together, with labels derived from the splicing. The other is fitted on staged 30 s "
    "epochs and adds light sleep within 10 min of clear sleep. Hidden Markov chains smooth both "
    "into a probability each second."
)
_EVALUATION = (
    f"The figures on {HELD_OUT} are from the shipped model. Nothing was fitted on that set and no "
    "setting was searched on it, but it is not a blind test: one earlier design was run on it and "
    "called most of its wake sleep, and reading those traces led to rebalancing and limiting the "
    f"second network. The other figures are from {FOLD_COUNT}-fold cross-validation by subject: a "
    "person's data set neither the weights nor the operating point (at most "
    f"{FALSE_MICROSLEEPS_PER_HOUR:g} false microsleeps an hour in the other folds' wake) used to "
    "score them. Features and smoothing were chosen with the same folds, so those figures may be "
    "a little high. Figures on raw signal count scorable seconds only."
)
_LIMITS = (
    "Not tested on any MWT, on expert-scored microsleeps or on ear EEG. The related task is "
    "telling wake from night sleep.",
    "Figures for brief episodes come from spliced signal. Many brief episodes of light sleep are "
    "missed, and episodes under 3 s are seldom found.",
    "Raw light sleep for training comes from two people, both patients of a sleep clinic.",
    "Quiet wake with little alpha, slow eye movements or a drifting electrode can be called "
    "sleep, most often with a single channel. Sleep with strong alpha or beta can be called wake.",
    "Short awakenings within sleep are often missed.",
    "Light sleep is found more readily within 10 min of clear sleep, so a cropped recording can "
    "score differently from the whole.",
    "It does not see the eyes, which the BERN criteria need. The probability ranks seconds; it is "
    "not calibrated.",
    "Fitted on adults. Seizures, abnormal slowing and sedation were not studied.",
)


def make_card(weights: bytes, figures: tuple[Figure, ...]) -> ModelCard:
    return ModelCard(
        name=NAME,
        version=VERSION,
        evidence=Evidence.RELATED_TASK,
        purpose="Proposes microsleep and sleep, second by second, for a person to review.",
        channels="One or more EEG channels at 50 Hz or more, in any unit and at any gain.",
        method=_METHOD,
        evaluation=_EVALUATION,
        training_data=_TRAINING_DATA,
        test_data=_TEST_DATA,
        figures=figures,
        limits=_LIMITS,
        rebuild_command="auricle train microsleep FOLDER -o OUT",
        sha256=sha256(weights).hexdigest(),
    )
