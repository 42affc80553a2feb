"""The evidence for the envelope method and for the pulse's SNR."""

from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.stored_figures import stored_figures
from signal_engine.public_data import credits

SIMULATED = "Simulated"

_FIGURES = "blood-pressure"
_COMMAND = "auricle evaluate bp DATA --json"
_NO_EAR = (
    "It has never seen a real ear. A balloon's pressure is not arterial until it is calibrated."
)


def method_card(*, is_in_ear: bool = True) -> ModelCard:
    return ModelCard(
        name="bp-envelope-ear" if is_in_ear else "bp-envelope-cuff",
        version="1.0",
        evidence=Evidence.RELATED_TASK if is_in_ear else Evidence.THIS_TASK,
        purpose="Gives systolic, diastolic and mean pressure for each deflation, or says why not.",
        channels="A balloon's pressure, with or without its PPG."
        if is_in_ear
        else "An arm cuff's pressure.",
        method="A model of the artery is fitted to the beats' amplitudes against pressure. Its "
        "priors are from the classic oscillometric ratios; nothing is fitted to reference "
        "readings.",
        evaluation="Tested on ten arm-cuff deflations, which is far from a validation: ISO 81060-2 "
        "asks for 85 subjects. Simulated figures are no evidence of clinical accuracy.",
        training_data=tuple(
            credits.CREDITS[x] for x in (credits.CUFF_UNREFERENCED, credits.CUFF_ARTERIAL)
        ),
        test_data=(credits.CREDITS[credits.CUFF_REFERENCE],),
        figures=tuple(
            x
            for x in stored_figures(_FIGURES)
            if credits.CUFF_REFERENCE in x.data or (is_in_ear and SIMULATED in x.data)
        ),
        limits=(
            *([_NO_EAR] if is_in_ear else []),
            "The references ran from 105/60 to 130/80 mmHg. It is untested in hypertension, "
            "hypotension, pregnancy and children.",
            "A very wide or narrow pulse pressure is drawn towards 45 mmHg.",
            "It needs a steady deflation, not one in steps, and a regular pulse.",
            "Rhythmic motion at the pace of a heart can pass for a pulse.",
        ),
        rebuild_command=_COMMAND,
        sha256="",
    )


def pulse_card() -> ModelCard:
    return ModelCard(
        name="pulse-snr",
        version="1.0",
        evidence=Evidence.RELATED_TASK,
        purpose="Says how clear the pulse is in each PPG channel, to compare places for a sensor.",
        channels="PPG, either way up.",
        method="Beats are found by their upstrokes. The signal is the mean beat of each 10 s, "
        "scaled to each beat, and the noise is what is left, from 0.5 to 12 Hz.",
        evaluation="The beats were tested against an ECG, on clean oximeter signal. The SNR has "
        "been tested only in simulation.",
        training_data=(),
        test_data=(credits.CREDITS[credits.PULSES],),
        figures=tuple(each for each in stored_figures(_FIGURES) if each.data == credits.PULSES),
        limits=("It has never seen a real ear.", "An irregular pulse reads as noisy, or as none."),
        rebuild_command=_COMMAND,
        sha256="",
    )
