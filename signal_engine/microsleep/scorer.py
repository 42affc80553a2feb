"""From a recording and a model of any method to events, a summary and warnings."""

from functools import partial

from signal_engine.core.model import Model
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, Result, Series, ignore_progress
from signal_engine.microsleep.channels import warn_of_slow_channels
from signal_engine.microsleep.context import score_in_context
from signal_engine.microsleep.events import find_events
from signal_engine.microsleep.layouts import Method
from signal_engine.microsleep.model import model_card, networks_of
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.parameters import MicrosleepParameters
from signal_engine.microsleep.scored import Scored
from signal_engine.microsleep.summary import summarise, warn_of_cut_episodes, warn_of_no_signal
from signal_engine.microsleep.wake.scoring import score_by_wake
from signal_engine.quality.reporting import warn_of_faults
from signal_engine.threads import one_blas_thread

METHOD_VERSION = "2"

_DEFAULTS = MicrosleepParameters()


def score_microsleep(
    recording: Recording,
    parameters: MicrosleepParameters = _DEFAULTS,
    *,
    model: Model | None = None,
    progress: Progress = ignore_progress,
) -> Result:
    """Give the probability of sleep each second, and microsleep, sleep and unscorable events.

    The default model uses every EEG or mixed channel of 50 Hz or more, and any EOG, EMG and EDA;
    gain, offset, polarity and unit do not matter. Raises `InputError` if there is no such channel
    or under 10 s of signal. The result's `model` says how far it can be trusted.
    """
    scored = score_seconds(recording, networks_of(model), progress)
    duration_s = recording.duration_s
    events = find_events(scored.probability, scored.eeg, duration_s, parameters)
    progress(1.0)
    return Result(
        events=events,
        model=model.card if model else model_card(),
        series=(Series("sleep_probability", 1.0, scored.probability),),
        summary=summarise(events, duration_s),
        warnings=(
            *warn_of_slow_channels(recording),
            *warn_of_faults((*scored.eeg, *scored.body)),
            *scored.warnings,
            *warn_of_no_signal(scored.probability),
            *warn_of_cut_episodes(events, duration_s),
        ),
        quality=(*scored.eeg, *scored.body),
    )


@one_blas_thread()
def score_seconds(
    recording: Recording, networks: Networks, progress: Progress = ignore_progress
) -> Scored:
    layout = networks.layout
    if layout.method is Method.CONTEXT:
        return score_in_context(recording, networks, progress)
    return score_by_wake(recording, layout, partial(networks.run, layout.input_name), progress)
