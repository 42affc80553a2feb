"""A recording without its motion artefacts, and what was changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

from signal_engine.core.charts import Chart, chart
from signal_engine.core.errors import InputError
from signal_engine.core.parameters import channel, channel_at, check_ranges, choice, number
from signal_engine.core.recording import Annotation, Channel, Recording, Role, Span
from signal_engine.core.results import Event, Progress, Result, ignore_progress, part_of
from signal_engine.core.spans import merged
from signal_engine.motion.card import method_card
from signal_engine.motion.cleaning import Cleaning
from signal_engine.motion.methods import CLEANERS, TITLES, Method
from signal_engine.motion.metrics import Change
from signal_engine.motion.spans import find_motion, unwatched, widened
from signal_engine.quality.reporting import UNSCORABLE
from signal_engine.spectra import Spectrum
from signal_engine.threads import one_blas_thread

METHOD_VERSION = "1"
ROLES = (Role.EEG, Role.MIXED)
TREATED = "motion"

_LOWEST_EEG_HZ, _LOWEST_ACCELERATION_HZ = 40, 10
_MOST_CHARTS = 2
ATTENUATED = (
    "In the treated spans the brain's own activity is turned down wherever it stands above its "
    "level at rest. That can erase a seizure or slow waves: look for those in the original."
)


@dataclass(frozen=True)
class MotionParameters:
    """Channels are given by their place in the file, from 1."""

    method: float = choice(
        "Method",
        "The others are for comparison.",
        {x: (x.name.lower().replace("_", "-"), TITLES[x]) for x in Method},
    )
    sensitivity: float = number(1, "Sensitivity", "Higher treats smaller movements too.", 0.1, 3)
    eeg_channel: float = channel("Channel", "Each is cleaned on its own.", "Every EEG")
    clean_channel: float = channel(
        "Known clean signal",
        "The same EEG without the artefacts, for ΔSNR and λ.",
        "None",
        is_in_second=True,
    )

    def __post_init__(self) -> None:
        check_ranges(self)


def remove_motion(
    recording: Recording,
    parameters: MotionParameters | None = None,
    *,
    progress: Progress = ignore_progress,
    second: Recording | None = None,
) -> Result:
    """`derived` is the cleaned recording, and `details` has a `Change` for each cleaned channel."""
    chosen, duration_s = parameters or MotionParameters(), recording.duration_s
    method, clean = Method(int(chosen.method)), None
    if second or chosen.clean_channel:
        clean = channel_at(second or recording, chosen.clean_channel, *ROLES)
    eegs, axes = _channels(recording, chosen, clean)
    movements = find_motion(axes, duration_s, chosen.sensitivity, part_of(progress, 0, 0.2))
    spans = widened(movements, duration_s)
    cleanings = [Cleaning(each, axes, movements, spans) for each in eegs] if spans else []
    cleaned, changes, charts = {}, [], []
    with one_blas_thread():
        for at, each in enumerate(x for x in cleanings if x.has_rest):
            own = part_of(progress, *(0.2 + 0.8 * x / len(eegs) for x in (at, at + 1)))
            cleaned[each.channel] = after = each.cleaned(CLEANERS[method], own)
            change, spectra = Change.of(
                each.channel, after, spans, movements, None if at else clean
            )
            changes.append(change)
            charts += _spectra_chart(after, *spectra)
    progress(1.0)
    treated, left = (
        tuple(x.channel.label for x in cleanings if x.has_rest == y) for y in (True, False)
    )
    events = [
        Event(round(x.onset_s, 4), round(x.duration_s, 4), label, None, labels, reason)
        for x in spans
        for label, labels, reason in ((TREATED, treated, ""), (UNSCORABLE, left, "motion"))
        if labels
    ]
    return Result(
        events=tuple(events),
        model=method_card(method),
        summary=_summary(spans if treated else [], changes, duration_s),
        warnings=tuple(_warnings(treated, left, unwatched(axes, eegs))),
        details=tuple(changes),
        charts=tuple(charts[:_MOST_CHARTS]),
        derived=_derived(recording, cleaned, spans),
    )


def _derived(
    recording: Recording, cleaned: Mapping[Channel, Channel], spans: Sequence[Span]
) -> Recording:
    """The accelerometer loses its role, or other analyses would still leave the spans out."""
    channels = (
        cleaned.get(x)
        or (replace(x, role=Role.OTHER) if cleaned and x.role is Role.ACCELERATION else x)
        for x in recording.channels
    )
    notes = (Annotation(x.onset_s, x.duration_s, TREATED) for x in spans if cleaned)
    return Recording(tuple(channels), recording.start, tuple(notes))


def _channels(
    recording: Recording, chosen: MotionParameters, clean: Channel | None
) -> tuple[list[Channel], list[Channel]]:
    if recording.recovery:
        raise InputError("A recording that was recovered from a .pros file cannot be cleaned.")
    eegs = (
        [channel_at(recording, chosen.eeg_channel)]
        if chosen.eeg_channel
        else recording.channels_of(*ROLES)
    )
    eegs = [each for each in eegs if each is not clean]
    if not (axes := recording.channels_of(Role.ACCELERATION)):
        raise InputError(
            "Motion removal needs an accelerometer: no channel's role is Acceleration."
        )
    if not eegs or set(eegs) & set(axes):
        raise InputError("Motion removal needs an EEG channel to clean.")
    for own, lowest_hz in ((eegs, _LOWEST_EEG_HZ), (axes, _LOWEST_ACCELERATION_HZ)):
        if slow := next((x for x in own if x.rate_hz < lowest_hz), None):
            raise InputError(
                f"{slow.label} is at {slow.rate_hz:g} Hz; motion removal needs {lowest_hz} Hz."
            )
    if clean and clean.unit != eegs[0].unit:
        raise InputError(
            f"The clean signal is in “{clean.unit}”, but {eegs[0].label} in “{eegs[0].unit}”."
        )
    return eegs, axes


def _summary(
    spans: Sequence[Span], changes: Sequence[Change], duration_s: float
) -> dict[str, float | int | None]:
    treated_s = sum(each.duration_s for each in merged(spans))
    removed = [each.removed_db for each in changes if each.removed_db is not None]
    return {
        "duration_s": duration_s,
        "span_count": len(spans),
        "treated_s": round(treated_s, 3),
        "power_removed_db": median(removed) if removed else None,
        "snr_gain_db": changes[0].snr_gain_db if changes else None,
    }


def _warnings(treated: Sequence[str], left: Sequence[str], unwatched_s: float) -> Iterator[str]:
    if treated:
        yield ATTENUATED
    if left:
        yield (
            f"{', '.join(left)} is dead or never still for 3 s, so there was no EEG to tell "
            "artefact from."
        )
    if unwatched_s > 1:
        yield (
            f"The accelerometer is missing or stuck for {unwatched_s:.0f} s, where no motion "
            "could be found."
        )
    elif not (treated or left):
        yield "No motion was found, so nothing was changed."


def _spectra_chart(
    channel: Channel, before: Spectrum | None, after: Spectrum | None
) -> list[Chart]:
    if not (before and after):
        return []
    shown, axes = (
        (before.hz > 0) & (before.hz <= 45),
        ("Frequency (Hz)", f"{channel.unit or 'units'}²/Hz"),
    )
    lines = {"Cleaned": after.density[shown], "Original": before.density[shown]}
    return [
        chart(
            f"{channel.label} in the treated spans",
            axes,
            before.hz[shown],
            lines,
            is_logarithmic=True,
        )
    ]
