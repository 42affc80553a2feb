"""`auricle inspect`"""

from collections.abc import Iterator
from dataclasses import asdict
from math import sqrt

import numpy as np

from device_bridge.amplitudes import amplitude_doubt, typical_swing
from signal_engine.core.recording import Channel, Recording
from webapp.cli.files import Report, add_file_arguments, report_on_files
from webapp.cli.output import Commands, print_table
from webapp.common.formatting import duration

_PIECE_SAMPLES = 2**20
_SPANS_SHOWN = 20


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("inspect", help="show what a file holds")
    add_file_arguments(parser)
    parser.set_defaults(run=lambda options: report_on_files(options, _inspect, _show))


def _inspect(recording: Recording) -> Report:
    return {
        "format": recording.format,
        "start": recording.start and recording.start.isoformat(),
        "duration_s": recording.duration_s,
        "channels": [
            {
                "label": channel.label,
                "role": channel.role.value,
                "rate_hz": channel.rate_hz,
                "samples": len(channel.samples),
                "unit": channel.unit,
                **_mean_and_std(channel),
            }
            for channel in recording.channels
        ],
        "gaps": [asdict(gap) for gap in recording.gaps],
        "annotations": [asdict(annotation) for annotation in recording.annotations],
        "stages": [asdict(stage) for stage in recording.stages],
        "scored_duration_s": recording.scored_duration_s,
        "warnings": [*recording.warnings, *_amplitude_doubts(recording)],
    }


def _amplitude_doubts(recording: Recording) -> Iterator[str]:
    for channel in recording.channels:
        if doubt := amplitude_doubt(channel.role, channel.unit, typical_swing(channel)):
            yield f"{channel.label}: {doubt}"


def _mean_and_std(channel: Channel) -> dict[str, float | None]:
    """Pooled from pieces, so a long file is never in memory at once."""
    pieces = []
    for start in range(0, len(channel.samples), _PIECE_SAMPLES):
        values = np.asarray(channel.samples[start : start + _PIECE_SAMPLES], np.float64)
        if len(values := values[np.isfinite(values)]):
            pieces.append((len(values), values.mean(), values.var()))
    if not pieces:
        return {"mean": None, "std": None}
    counts, means, variances = np.array(pieces).T
    mean = float(np.average(means, weights=counts))
    return {"mean": mean, "std": sqrt(np.average(variances + (means - mean) ** 2, weights=counts))}


def _show(report: Report) -> None:
    start = f"starts {report['start']}" if report["start"] else "start unknown"
    print(f"{report['file']}: {report['format']}, {duration(report['duration_s'])}, {start}")
    print_table(
        ["Channel", "Role", "Rate (Hz)", "Samples", "Unit", "Mean", "SD"],
        (channel.values() for channel in report["channels"]),
    )
    print_table(["Gap at (s)", "Duration (s)"], (gap.values() for gap in report["gaps"]))
    _show_spans("Annotation", report["annotations"])
    _show_spans("Stage", report["stages"])


def _show_spans(kind: str, spans: list[Report]) -> None:
    print_table(
        ["Onset (s)", "Duration (s)", kind],
        ([each["onset_s"], each["duration_s"], each["label"]] for each in spans[:_SPANS_SHOWN]),
    )
    if len(spans) > _SPANS_SHOWN:
        print(f"  and {len(spans) - _SPANS_SHOWN} more; --json lists them all")
