"""A run's summary and parameters as labelled text."""

from typing import Any

from webapp.analysis.models import Run
from webapp.common import formatting

_UNITS = {"_mmhg": "mmHg", "_bpm": "a minute", "_db": "dB"}


def summary_rows(run: Run) -> list[tuple[str, str]]:
    """Sorted, because PostgreSQL does not keep the order of keys. Absent faults are left out."""
    shown = {
        k: v
        for k, v in run.summary.items()
        if v or k == "scorable_share" or not k.endswith("_share")
    }
    return sorted(_figure(key, value) for key, value in shown.items())


def _figure(key: str, value: Any) -> tuple[str, str]:
    """A key's last word is its unit."""
    words = key.replace("_", " ").capitalize()
    if key.endswith("_s"):
        name = words.removesuffix(" s")
        return name if key.endswith("duration_s") else f"{name} time", formatting.duration(value)
    if key.endswith("_share"):
        return words, formatting.percent(value)
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            name = (
                key.removesuffix(ending)
                .replace("_", " ")
                .capitalize()
                .replace(" sd", " uncertainty")
            )
            return name.replace(
                "Snr", "SNR"
            ), formatting.NO_VALUE if value is None else f"{value:.0f} {unit}"
    if value is None:
        return words, formatting.NO_VALUE
    return words, f"{value:.3g}" if isinstance(value, float) else str(value)


def parameter_rows(run: Run) -> list[tuple[str, str]]:
    labels = {parameter.name: parameter.label for parameter in run.analysis.parameters}
    return sorted((labels.get(name, name), f"{value:g}") for name, value in run.parameters.items())


def channels_used(run: Run) -> list[str]:
    if read := list(run.quality.order_by("pk").values_list("channel", flat=True)):
        return read
    pairs = zip(run.recording.channels.all(), run.channel_roles, strict=True)
    return [channel.name for channel, role in pairs if role in run.analysis.roles]
