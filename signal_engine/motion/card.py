"""The evidence for each way of removing motion."""

from signal_engine.core.model_card import Evidence, ModelCard
from signal_engine.core.stored_figures import stored_figures
from signal_engine.motion.methods import TITLES, Method
from signal_engine.public_data import credits

_HOW = {
    Method.EMD_ICA: "Each span is split into empirical modes, and those into independent "
    "components. What these hold above their power at rest is the artefact, and the signal is "
    "turned down at its times and frequencies.",
    Method.DWT_ICA: "Wavelet bands are split into independent components, and those that double "
    "their power in the span are removed.",
    Method.EMD_CORRELATION: "Empirical modes that correlate with the signal by 0.5 or more "
    "are removed.",
    Method.EEMD_CCA: "Ensemble modes are split by canonical correlation, and the sources that "
    "double their power in the span are removed.",
    Method.SPECTRAL: "The signal is turned down at the times and frequencies where it stands above "
    "its spectrum at rest.",
}


def method_card(method: Method = Method.EMD_ICA) -> ModelCard:
    return ModelCard(
        name=f"motion-{method.name.lower().replace('_', '-')}",
        version="1.0",
        evidence=Evidence.SIMULATION,
        purpose="Makes a copy of the recording in which the EEG is cleaned wherever the "
        "accelerometer moved.",
        channels="EEG or mixed channels, each on its own, and one to three axes of acceleration.",
        method=_HOW[method],
        evaluation="Simulated artefacts were added to real resting EEG of people on whom the "
        "method "
        "was not developed. That is no evidence of how it does on real motion.",
        training_data=(),
        test_data=tuple(credits.CREDITS[x] for x in (credits.RESTING, credits.BASELINES)),
        figures=tuple(
            x for x in stored_figures("motion") if x.data.endswith(f": {TITLES[method]}")
        ),
        limits=(
            "It has never been tested against a clean twin of real motion, nor on intra-oral EEG.",
            "EEG under a far larger artefact is turned down with it, not restored.",
            "It can erase a seizure or slow waves during movement. Look for those in the original.",
        ),
        rebuild_command="auricle evaluate motion DATA --json",
        sha256="",
    )
