"""The words of the shipped recognisers' cards."""

from signal_engine.core.model_card import Evidence, Figure, ModelCard
from signal_engine.patterns.kinds import ARTEFACTS, Pattern
from signal_engine.patterns.learning.learn import CHANNELS, METHOD
from signal_engine.public_data import credits
from signal_engine.public_data.marked import FOLD_COUNT, PATIENTS

_NO_EAR = "It has seen only scalp EEG. A smaller signal is enlarged for it, but it may find less."
_SIMULATED = (
    "It has never seen a real example of its pattern, only simulations over real background. "
    "A figure on those says how well it knows the simulator."
)
_STAND_INS = (
    "The real test is of instructed trials of 1 s joined in threes, without most of the muscle "
    "band. Jaw movement stands in for chewing, and a clench for muscle."
)
_NO_TYPES = (
    "No recording with this pattern marked was at hand. The figures on seizures of any type show "
    "how often it fires there and on background, not whether it was right."
)
_ICTAL = (
    "Its seizures are from 22 patients, and mostly focal. They are marked for the whole "
    "recording, so a channel that shows nothing still counts as a seizure.",
    "It judges one window of one channel. The seizure detector does better.",
)


def shipped_card_of(pattern: Pattern, figures: tuple[Figure, ...], sha256: str) -> ModelCard:
    is_real, is_artefact = pattern is Pattern.ICTL, pattern in ARTEFACTS
    quiet = (credits.NIGHTS, credits.RESTING, credits.BASELINES)
    others = (credits.ONE_SEIZURE, credits.DELHI, credits.ARTEFACTS, credits.BLINKS)
    tested_on = [name for name in others if any(x.data.startswith(name) for x in figures)]
    own_limits = _ICTAL if is_real else (_SIMULATED, _STAND_INS if is_artefact else _NO_TYPES)
    return ModelCard(
        name=pattern.model_name,
        version="1.0",
        evidence=Evidence.THIS_TASK if is_real else Evidence.SIMULATION,
        purpose=f"Says whether a window of 3 s shows the pattern {pattern.name} ({pattern.words}).",
        channels=CHANNELS,
        method=METHOD,
        evaluation=f"Each window of each channel is judged by itself, at a threshold of 0.5. The "
        f"training sets are tested in {FOLD_COUNT} folds by subject; nothing was fitted on the "
        "other sets.",
        training_data=tuple(
            credits.CREDITS[x] for x in (*(() if is_artefact else PATIENTS), *quiet)
        ),
        test_data=tuple(credits.CREDITS[each] for each in tested_on),
        figures=figures,
        limits=(*own_limits, _NO_EAR),
        rebuild_command="auricle train patterns FOLDER",
        sha256=sha256,
    )
