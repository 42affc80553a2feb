"""`auricle inspect`"""

from dataclasses import asdict
from math import sqrt

import numpy as np

from device_bridge import read_recording
from signal_engine.core.recording import Channel
from webapp.cli.output import Commands, Report, add_file_arguments, print_table, report_on_files
from webapp.common.formatting import duration

_PIECE_SAMPLES = 2**20
_ANNOTATIONS_SHOWN = 20


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser("inspect", help="show what a file holds")
    add_file_arguments(parser)
    parser.set_defaults(run=lambda options: report_on_files(options, _inspect, _show))


def _inspect(file: str) -> Report:
    recording = read_recording(file)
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
        "warnings": list(recording.warnings),
    }


def _mean_and_std(channel: Channel) -> dict[str, float | None]:
    """Pooled from pieces, so a long file is never in memory at once."""
    pieces = []
    for start in range(0, len(channel.samples), _PIECE_SAMPLES):
        values = channel.samples[start : start + _PIECE_SAMPLES]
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
    annotations = report["annotations"]
    print_table(
        ["Onset (s)", "Duration (s)", "Annotation"],
        (each.values() for each in annotations[:_ANNOTATIONS_SHOWN]),
    )
    if len(annotations) > _ANNOTATIONS_SHOWN:
        print(f"  and {len(annotations) - _ANNOTATIONS_SHOWN} more; --json lists them all")
