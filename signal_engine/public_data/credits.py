"""Each set's folder name, and the credit that its licence asks for."""

from signal_engine.core.model_card import Dataset

TABLE = "sleepedf-features"
NIGHTS = "ucddb-epochs"
DAYTIME = "sleepedf-daytime-wake"
RESTING = "eegmat-rest"
BASELINES = "eegmmidb-baseline"
HELD_OUT = "dreams-excerpts"
SIENA = "siena"
BOSTON = "chbmit"
ONE_SEIZURE = "wang2018"
DELHI = "hauz-khas"
ARTEFACTS = "artefacts-indiana"
BLINKS = "blinks-muse"
EPOCHS = "eeglab-tutorial"
CUFF_REFERENCE = "bp-cuff-reference"
CUFF_UNREFERENCED = "bp-cuff-unreferenced"
CUFF_ARTERIAL = "bp-cuff-arterial"
PULSES = "ppg-capnobase"
EYE_CLIPS = "eog-blink-gaze-clips"
EYE_SEQUENCES = "eog-gaze-sequences"
EYE_CUES = "eog-five-class"
SPONTANEOUS_BLINKS = "eog-blinks-annotated"
EAR_SACCADES = "eog-ear-saccades"
EAR_WINKS = "eog-ear-wink-acc"

_NONE_STATED = "None stated; evaluation only"
_ODC_BY = "ODC-By 1.0"
_PHYSIONET = "PhysioNet: Goldberger et al., Circulation 101(23), 2000"
_SLEEP_EDF = (
    "Contains information from Sleep-EDF Database Expanded, made available under the ODC "
    "Attribution License. Kemp, Zwinderman, Tuk, Kamphuisen and Oberyé, IEEE TBME 47(9), 2000; "
    f"doi:10.13026/C2X676. {_PHYSIONET}."
)
_SETS = (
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
    Dataset(
        HELD_OUT,
        "Raw 30 min excerpts of night sleep with the database's own stages; evaluation only",
        "The DREAMS Sleep Spindles Database. University of Mons, TCTS Laboratory (Stéphanie "
        "Devuyst, Thierry Dutoit) and Université Libre de Bruxelles, CHU de Charleroi Sleep "
        "Laboratory (Myriam Kerkhofs); Zenodo 2650142.",
        "CC BY-NC-ND 3.0",
    ),
    Dataset(
        SIENA,
        "Temporal and frontal scalp EEG of adults: seizures marked by a clinician, and the first "
        "minute of the same recordings",
        "Siena Scalp EEG Database. Detti, Vatti and Zabalo Manrique de Lara, Processes 8(7), 2020; "
        f"doi:10.13026/5d4a-j060. {_PHYSIONET}.",
        "CC BY 4.0 or ODC-By 1.0, by secondary sources",
    ),
    Dataset(
        BOSTON,
        "Centro-parietal scalp EEG of children: the database's own seizures, and up to 70 s before",
        "Contains information from the CHB-MIT Scalp EEG Database, made available under the ODC "
        "Attribution License. Guttag, 2010, doi:10.13026/C2K01R; Shoeb, PhD thesis, MIT, 2009. "
        f"{_PHYSIONET}.",
        _ODC_BY,
    ),
    Dataset(
        ONE_SEIZURE,
        "One scalp seizure, marked by a neurologist, and the background before it",
        "Wang, Ombao and Chung, Annals of Applied Statistics 12, 2018.",
        _NONE_STATED,
    ),
    Dataset(
        DELHI,
        "Segments of 5 s from one scalp channel of ten patients: ictal, preictal and interictal",
        "Neurology & Sleep Centre, Hauz Khas, and IIT Delhi. Swami, Gandhi, Panigrahi, Bhatia et "
        "al., Expert Systems with Applications 56, 2016.",
        _NONE_STATED,
    ),
    Dataset(
        ARTEFACTS,
        "Trials of 1 s in which ten people were told to blink, look, clench or move the jaw",
        "Nabiyouni and Williamson, Indiana University.",
        _NONE_STATED,
    ),
    Dataset(
        BLINKS,
        "Instructed blinks of six people, from a four-channel headband",
        "“Open data set of blink EEG signals”, Kelvin9811/EEG-Blink-dataset.",
        _NONE_STATED,
    ),
    Dataset(
        EPOCHS,
        "Epochs of 3 s from 32 channels of one person, at 128 Hz",
        "Sample data of EEGLAB. Delorme and Makeig, Swartz Center for Computational Neuroscience.",
        "Distributed with EEGLAB; evaluation only",
    ),
    Dataset(
        CUFF_REFERENCE,
        "Ten deflations of an arm cuff, with reference readings whose method is not stated",
        "sparklingsummar/oscillometric-blood-pressure, whose owner gave the references.",
        _NONE_STATED,
    ),
    Dataset(
        CUFF_UNREFERENCED,
        "Fourteen deflations of an arm cuff, without references",
        "Sample recordings of the open oscillometric blood pressure project, itsBelinda/obp.",
        "GPL-2.0",
    ),
    Dataset(
        CUFF_ARTERIAL,
        "One deflation beside an arterial line, whose reference is model-labelled",
        "Example data for Bolic, Pervasive Cardiovascular and Respiratory Monitoring Devices.",
        _NONE_STATED,
    ),
    Dataset(
        PULSES,
        "Oximeter PPG of nine children under anaesthesia, with the ECG's R peaks",
        "CapnoBase: Karlen and colleagues.",
        _NONE_STATED,
    ),
    Dataset(
        EYE_CLIPS,
        "Clips of forced blinks and saccades of three people, from a SpikerBox",
        "jooshford/eye-movement-classifier, whose authors marked the events.",
        _NONE_STATED,
    ),
    Dataset(
        EYE_SEQUENCES,
        "Looks to either side by two people; times and polarity are model-labelled",
        "DATA3888 course recordings, from sherry-fan01/Eye-Movement-Detection.",
        _NONE_STATED,
    ),
    Dataset(
        EYE_CUES,
        "Cued blinks, winks and looks of one person",
        "Jiaxin Ma, Kyoto University; sirwh/EOG-EEG-interface.",
        _NONE_STATED,
    ),
    Dataset(
        SPONTANEOUS_BLINKS,
        "Half an hour of one person's vertical EOG, with its source's annotated blinks",
        "Test recording of pyblinker, balandongiv/pyblinker.",
        "BSD-3-Clause",
    ),
    Dataset(
        EAR_SACCADES,
        "In-ear EOG of one person, with saccades from an eye tracker",
        "Hladek, Porr and Brimijoin, PLoS ONE 13(1), 2018.",
        _NONE_STATED,
    ),
    Dataset(
        EAR_WINKS,
        "In-ear EEG with spoken cues to wink, perhaps of one person",
        "danburonline/eye-wink.",
        "MIT",
    ),
)
CREDITS = {each.name: each for each in _SETS}
