"""The limits on what any reader returns."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from device_bridge import limits
from device_bridge.tables.messages import one_line, quoted
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation, Recording


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"The file has more than {limit:,} {what}, the most that Auricle reads.")


def check_duration(duration_s: float) -> None:
    if not abs(duration_s) <= limits.MAX_DURATION_S:
        raise InputError(
            f"The file claims to last {abs(duration_s) / 86400:.4g} days; "
            f"Auricle reads up to {limits.MAX_DURATION_S // 86400}."
        )


def check_rate(rate_hz: float, source: str) -> None:
    if not 0 < rate_hz <= limits.MAX_RATE_HZ:
        raise InputError(
            f"The file claims {rate_hz:g} Hz for {source}; "
            f"Auricle reads rates above 0 and up to {limits.MAX_RATE_HZ:,} Hz."
        )


def within_limits(recording: Recording) -> Recording:
    """Refuse what is too long, and make every text fit to store and show."""
    for channel in recording.channels:
        check_duration(channel.span_of(channel.segments[-1]).end_s)
    check_duration(recording.scored_duration_s or 0.0)
    check_count(len(recording.annotations), limits.MAX_ANNOTATIONS, "annotations")
    channels = tuple(
        replace(
            each, label=_label(each.label), unit=one_line(each.unit, limits.MAX_UNIT_CHARACTERS)
        )
        for each in recording.channels
    )
    in_range = [each for each in recording.annotations if is_in_range(each)]
    warnings = [*recording.warnings, *_repeated_labels(recording)]
    if stray := len(recording.annotations) - len(in_range):
        warnings.insert(0, f"{stray:,} annotation(s) at impossible times were left out.")
    if (unlisted := len(warnings) - limits.MAX_WARNINGS + 1) > 1:
        warnings[-unlisted:] = [f"There are {unlisted:,} more warnings."]
    return replace(
        recording,
        channels=channels,
        annotations=tuple(map(_tidied, in_range)),
        warnings=tuple(one_line(warning, 500) for warning in warnings),
    )


def _label(text: str) -> str:
    return one_line(text, limits.MAX_LABEL_CHARACTERS)


def is_in_range(annotation: Annotation) -> bool:
    return abs(annotation.onset_s) + annotation.duration_s <= limits.MAX_DURATION_S


def _tidied(annotation: Annotation) -> Annotation:
    channels = tuple(map(_label, annotation.channels[: limits.MAX_CHANNELS]))
    return replace(annotation, label=_label(annotation.label), channels=channels)


def _repeated_labels(recording: Recording) -> Iterator[str]:
    for label, count in Counter(channel.label for channel in recording.channels).items():
        if count > 1:
            yield f"{count} channels are labelled {quoted(label)}; they differ only by position."
