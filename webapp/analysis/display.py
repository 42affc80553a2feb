"""A run's summary and parameters as labelled text."""

import re
from typing import Any

from django.urls import reverse

from signal_engine.registry import Parameter
from signal_engine.spectra import BANDS_HZ
from webapp.analysis.model_registry import MOTION_REMOVER
from webapp.analysis.models import Explanation, Run
from webapp.common import formatting

# By a key's ending: the unit, and the decimals shown.
_UNITS = {
    "_mmhg": ("mmHg", 0), "_bpm": ("beats/min", 0), "_db": ("dB", 1), "_per_min": ("a minute", 1),
    "_ms": ("ms", 0), "_us": ("µS", 2), "_kohm": ("kΩ", 1), "_ppm": ("ppm", 0), "_hz": ("Hz", 1),
}  # fmt: skip
_IN_CAPITALS = re.compile(r"\b(snr|auc|ncc|rms)\b", re.IGNORECASE)
_IN_SIGNAL_UNIT = {"band_rms": "", "mains_rms": "", "median_density_per_root_hz": "/√Hz"}


def summary_rows(run: Run) -> list[tuple[str, str]]:
    """Sorted, because PostgreSQL does not keep the order of keys. Absent faults are left out."""
    shown = {
        k: v
        for k, v in run.summary.items()
        if v or k == "scorable_share" or not k.endswith("_share")
    }
    unit = shown.pop("unit", "")
    return sorted(figure(key, value, unit) for key, value in shown.items())


def figure(key: str, value: Any, signal_unit: str = "") -> tuple[str, str]:
    """A key's last word is its unit."""
    name, text = key, f"{value:.3g}" if isinstance(value, float) else str(value)
    if key in _IN_SIGNAL_UNIT:
        name, text = key.removesuffix("_per_root_hz"), f"{text} {signal_unit}{_IN_SIGNAL_UNIT[key]}"
    elif key == "offset_s":
        name, text = "offset", f"{value or 0:+z.3f} s"
    elif key.endswith("_s"):
        name = key.removesuffix("_s") + ("" if key.endswith("duration_s") else "_time")
        text = formatting.duration(value)
    elif key.endswith("_share"):
        text = formatting.percent(value)
    elif ending := next((each for each in _UNITS if key.endswith(each)), None):
        unit, places = _UNITS[ending]
        name, text = key.removesuffix(ending), f"{value or 0:z.{places}f} {unit}"
    words = name.replace("_", " ").capitalize().replace(" sd", " uncertainty")
    text = formatting.NO_VALUE if value is None else re.sub("^-", "−", text)
    return _IN_CAPITALS.sub(lambda found: found[0].upper(), words), text


def parameter_rows(run: Run) -> list[tuple[str, str]]:
    """In the form's order. An end of 0 is the recording's."""
    rows, known = [], {each.name: each for each in run.analysis.parameters}
    for name in dict.fromkeys([*(x for x in known if x in run.parameters), *run.parameters]):
        parameter, value = known.get(name), run.parameters[name]
        text = "The end" if name.endswith("until_s") and not value else f"{value:g}"
        if parameter and value in parameter.choices:
            text = parameter.choices[value][1]
        elif parameter and parameter.unset:
            text = _channel_words(run, parameter)
        rows.append((parameter.label if parameter else name, text))
    return rows


def _channel_words(run: Run, parameter: Parameter) -> str:
    other = run.second_recording if parameter.is_in_second else None
    channel = (
        (other or run.recording)
        .channels.filter(position=run.parameters[parameter.name] - 1)
        .first()
    )
    if other:
        return f"{channel.name} of recording {other.pk}" if channel else f"Recording {other.pk}"
    return channel.name if channel else parameter.unset


def viewer_url(run: Run) -> str:
    """With the cleaned copy or the second recording beneath it, lined up if the run did that."""
    query: dict[str, object] = {"run": run.pk}
    if (
        (other := run.derived or run.second_recording)
        and other.confirmed_at
        and not run.has_lost_second
    ):
        query["with"] = other.pk
        if offset_s := run.summary.get("offset_s"):
            query["offset"] = -offset_s
    return reverse("viewer:page", args=[run.recording_id], query=query)


def channels_used(run: Run) -> list[str]:
    if read := list(run.quality.order_by("pk").values_list("channel", flat=True)):
        return read
    if any(each.unset for each in run.analysis.parameters):
        return list(run.events().values_list("channels", flat=True).first() or ())
    pairs = zip(run.recording.channels.all(), run.channel_roles, strict=True)
    return [channel.name for channel, role in pairs if role in run.analysis.roles]


def change_rows(explanation: Explanation | None) -> list[tuple[str, list[str]]]:
    """Of a motion removal: each channel's figures, and then its ΔPSD by band."""
    rows = []
    for each in (
        explanation.details if explanation and explanation.run.kind == MOTION_REMOVER else ()
    ):
        names = ("removed_db", "snr_gain_db", "artefact_reduction_percent", "rmse_still")
        values = [*map(each.get, names), *map(each["psd_change"].get, BANDS_HZ)]
        rows.append(
            (
                each["channel"],
                [formatting.NO_VALUE if x is None else f"{x:g}".replace("-", "−") for x in values],
            )
        )
    return rows
