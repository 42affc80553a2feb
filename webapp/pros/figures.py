"""A trial's report as the figures on its page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from signal_engine.patterns import energy
from signal_engine.patterns.energy import Workload, battery_life_h
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import DEVICE_RATE_HZ
from webapp.common.formatting import percent
from webapp.pros.models import ProfileTrial

DEFAULT_BATTERY_MAH = 500
_WAVELETS_SHOWN = 3


@dataclass(frozen=True)
class EnergyRow:
    name: str
    processing_mw: float
    radio_mw: float
    total_mw: float
    life_h: float | None


def overall(report: Mapping[str, Any]) -> dict[str, Any]:
    windows, patterns = report["windows"], report["patterns"]
    count, compared = sum(windows.values()), sum(each["count"] for each in patterns)
    return {
        "window_count": count,
        "sent_share": windows["sent"] / count,
        "gated_share": windows["gated"] / count,
        "raw_bytes": _raw_bytes(report),
        "data_reduction": _raw_bytes(report) / report["sent_bytes"],
        "ssim": sum(x["count"] * x["ssim"] for x in patterns) / compared if compared else None,
    }


def cautions(trial: ProfileTrial) -> list[str]:
    report, recording = trial.report, trial.recording
    texts = list(report["warnings"])
    if (share := report["windows"]["no_signal"] / sum(report["windows"].values())) >= 0.1:
        texts.append(
            f"{percent(share)} of the windows have no usable signal, and cost nothing here."
        )
    if recording.recovered:
        texts.append("This recording was itself recovered, so its SSIM is far too kind.")
    if abs(report["duration_s"] - recording.duration_s) > 1:
        texts.append("The recording's rate was corrected after this trial; try it again.")
    return texts


def energy_rows(
    trial: ProfileTrial, battery_mah: float = DEFAULT_BATTERY_MAH, other_mw: float = 0
) -> list[EnergyRow]:
    report, windows = trial.report, trial.report["windows"]
    raw = Workload(report["duration_s"], sent_bytes=_raw_bytes(report))
    pros = Workload(
        report["duration_s"],
        recognised=windows["plain"] + windows["sent"],
        recogniser_count=len(trial.profile.rules),
        compressed=windows["sent"],
        sent_bytes=report["sent_bytes"],
    )
    rows = []
    for name, workload, costs in (
        ("Sending every sample", raw, energy.FIXED_VOLTAGE),
        ("This profile", pros, energy.FIXED_VOLTAGE),
        ("This profile, with voltage scaling", pros, energy.SCALED_VOLTAGE),
    ):
        parts_mw = (workload.processing_mw(costs), workload.radio_mw)
        total_mw = sum(parts_mw) + other_mw
        rows.append(EnergyRow(name, *parts_mw, total_mw, battery_life_h(battery_mah, total_mw)))
    return rows


def pattern_rows(report: Mapping[str, Any]) -> list[dict[str, Any]]:
    rows = []
    for each in report["patterns"]:
        sparsities = dict(each["wavelets"])
        names = [each["basis"], *list(sparsities)[:_WAVELETS_SHOWN]] if sparsities else []
        shown = [(name, 100 * sparsities[name]) for name in names]
        rows.append({**each, "name": pattern_name(each["pattern"]), "wavelets_shown": shown})
    return rows


def examples(report: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            **example,
            "title": f"{pattern_name(each['pattern'])} at {each['factor']:g}×: {example['kind']}",
            "channel": report["channels"][example["channel"]],
        }
        for each in report["patterns"]
        for example in each["examples"]
    ]


def pattern_name(key: str) -> str:
    return f"{Pattern(key).name}, {Pattern(key).words}" if key else "No pattern"


def _raw_bytes(report: Mapping[str, Any]) -> int:
    """As 16-bit samples at the device's rate, without the windows that had no signal."""
    windows = report["windows"]
    whole: float = 2 * DEVICE_RATE_HZ * report["duration_s"] * len(report["channels"])
    return round(whole * float(1 - windows["no_signal"] / sum(windows.values())))
