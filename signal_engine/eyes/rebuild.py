"""The shipped network and its card."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from signal_engine.core.errors import InputError
from signal_engine.core.model import Model
from signal_engine.core.model_card import Dataset, Evidence, ModelCard
from signal_engine.eyes import fitting
from signal_engine.eyes.analysis import MODEL_NAME
from signal_engine.eyes.evaluation import public_figures
from signal_engine.onnx_running import open_session
from signal_engine.public_data.credits import CREDITS
from signal_engine.public_data.eyes import DEVELOPED_ON, UNSEEN, holds_eye_sets
from signal_engine.threads import one_blas_thread


def rebuild(folder: Path, say: Callable[[str], None]) -> Model:
    """The public sets are only measured on."""
    if not holds_eye_sets(folder):
        raise InputError(f"{folder} needs the folders {', '.join((*DEVELOPED_ON, *UNSEEN))}.")
    say(f"Simulating {fitting.RECORDING_COUNT:,} recordings and fitting; this takes some minutes.")
    with one_blas_thread():
        network = fitting.fit(*fitting.examples(fitting.RECORDING_COUNT, seed=0))
    return with_card(fitting.exported(network), folder)


def with_card(weights: bytes, folder: Path) -> Model:
    simulated = Dataset(
        "Simulated EOG",
        "Saccades, blinks and winks through many kinds of amplifier",
        "Auricle's simulator.",
        "Apache-2.0",
    )
    card = ModelCard(
        name=MODEL_NAME,
        version="1.0",
        evidence=Evidence.THIS_TASK,
        purpose="Finds blinks, winks and shifts of gaze, and gives their rates over time.",
        channels="One EOG channel at 40 Hz or more, at any gain.",
        method="A small network says whether each fast edge begins a saccade, a blink or a "
        "held lid. Sides and winks follow from the polarity setting or from a calibration.",
        evaluation="It is fitted on simulation alone. The simulator and the rules were adjusted on "
        "the people marked “developed on”, so only the others' figures count. Each set's "
        "polarity was given.",
        training_data=(simulated,),
        test_data=tuple(CREDITS[each] for each in (*DEVELOPED_ON, *UNSEEN)),
        figures=tuple(public_figures(folder, open_session(weights))),
        limits=(
            "Winks were found in one person only, on whom it was developed. In the ear they "
            "are not found.",
            "One channel cannot tell a forced blink from a wink, nor up from left, without a "
            "calibration.",
            "Slow eye movements and the cancelling of motion are tested in simulation only.",
            "It is for people who are awake: in sleep, slow waves pass for some ten events a "
            "minute.",
        ),
        rebuild_command="auricle train eyes DATA",
        sha256=sha256(weights).hexdigest(),
    )
    return Model(weights, card)
