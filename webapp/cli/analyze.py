"""`auricle analyze`, with one subcommand for each entry of the registry."""

import argparse
from dataclasses import asdict, fields
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from device_bridge.szcore import NOTHING_OBSERVED, szcore_table
from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality
from signal_engine.core.model import Model
from signal_engine.core.recording import Recording
from signal_engine.core.results import Result
from signal_engine.registry import ANALYSES, Analysis
from webapp.cli.channels import add_channel_arguments, chosen_channels
from webapp.cli.files import Report, add_file_arguments, report_on_files
from webapp.cli.models import model_help, open_model
from webapp.cli.output import Commands, print_table, written_whole


def add_commands(commands: Commands) -> None:
    analyze = commands.add_parser("analyze", help="analyse files, with no server or database")
    kinds = analyze.add_subparsers(title="analyses", metavar="KIND", required=True)
    for analysis in ANALYSES.values():
        parser = kinds.add_parser(analysis.kind, help=analysis.title.lower())
        add_file_arguments(parser)
        add_channel_arguments(parser)
        for parameter in analysis.parameters:
            parser.add_argument(
                f"--{parameter.name.replace('_', '-')}",
                type=float,
                default=parameter.default,
                metavar="N",
                help=f"{parameter.help.replace('%', '%%')} (default: {parameter.default:g})",
            )
        if analysis.shipped_models:
            parser.add_argument("--model", metavar="MODEL", help=model_help(analysis))
        if analysis.kind == "seizures":
            parser.add_argument(
                "--szcore", type=Path, metavar="OUT.tsv", help="also write one file's SzCORE table"
            )
        parser.set_defaults(run=partial(_run, analysis), model=None, szcore=None)


def _run(analysis: Analysis, options: argparse.Namespace) -> int:
    given = {each.name: getattr(options, each.name) for each in analysis.parameters}
    parameters = analysis.complete_parameters(given)
    model = None if options.model is None else open_model(analysis, options.model)
    if options.szcore and len(options.files) > 1:
        raise InputError("--szcore takes the seizures of one file; name only one.")

    def analyze(recording: Recording) -> Report:
        chosen = chosen_channels(recording, options)
        result = _analyze(analysis, chosen, parameters, model)
        if options.szcore:
            if result.summary["seizure_count"] is None:
                raise InputError(" ".join([NOTHING_OBSERVED, *result.warnings[:1]]))
            with written_whole(options.szcore, Path(options.files[0])) as draft:
                table = szcore_table(result.events, chosen.start, chosen.duration_s)
                draft.write_text(table, encoding="utf-8")
        return _report(analysis, chosen, parameters, result)

    return report_on_files(options, analyze, _show)


def _analyze(
    analysis: Analysis, recording: Recording, parameters: dict[str, float], model: Model | None
) -> Result:
    try:
        analysis.check_roles(channel.role for channel in recording.channels)
    except InputError as refusal:
        found = ", ".join(f"{each.label} ({each.role})" for each in recording.channels) or "none"
        raise InputError(f"{refusal} Found: {found}. --role LABEL=ROLE sets one.") from refusal
    return analysis.run(recording, parameters, model=model)


def _report(
    analysis: Analysis, recording: Recording, parameters: dict[str, float], result: Result
) -> Report:
    card = result.model
    return {
        "events": [asdict(event) for event in result.events],
        "candidates": [asdict(event) for event in result.candidates],
        "details": [_detail(each) for each in result.details],
        "summary": dict(result.summary),
        "series": {
            series.name: {
                "step_s": series.step_s,
                "values": [round(x, 4) if isfinite(x) else None for x in series.values.tolist()],
            }
            for series in result.series
        },
        "quality": [_quality(each) for each in result.quality],
        "model": {"name": card.name, "version": card.version, "evidence": card.evidence.value},
        "method_version": analysis.method_version,
        "parameters": parameters,
        "warnings": [*recording.warnings, *result.warnings],
    }


def _detail(detail: Any) -> Report:
    """Without what is only for plotting, which is left out of its `repr` too."""
    values = ((each.name, getattr(detail, each.name)) for each in fields(detail) if each.repr)
    return {name: x._asdict() if hasattr(x, "_asdict") else x for name, x in values}


def _quality(channel: ChannelQuality) -> Report:
    shares: dict[str, float] = {}
    for fault, share in channel.shares().items():
        shares[fault.reason] = round(shares.get(fault.reason, 0) + share, 6)
    scorable_share = round(float(channel.scorable.mean()), 6)
    return {"channel": channel.label, "scorable_share": scorable_share, "fault_shares": shares}


def _show(report: Report) -> None:
    model = report["model"]
    print(f"{report['file']}: {model['name']} {model['version']}, {model['evidence']}")
    print_table(
        ["Onset (s)", "Duration (s)", "Event", "Confidence", "Channels", "Reason or pattern"],
        (
            [
                *(event[key] for key in ("onset_s", "duration_s", "label", "confidence")),
                ", ".join(event["channels"]),
                event["reason"] or event["pattern"],
            ]
            for event in report["events"]
        ),
    )
    print_table(
        ["Channel", "Scorable", "Faults"],
        (
            [
                each["channel"],
                f"{each['scorable_share']:.1%}",
                ", ".join(f"{name} {share:.1%}" for name, share in each["fault_shares"].items()),
            ]
            for each in report["quality"]
        ),
    )
    if details := report["details"]:
        print_table(
            [each.replace("_", " ").capitalize() for each in details[0]],
            (map(_brief, each.values()) for each in details),
        )
    print_table(["Summary", "Value"], report["summary"].items())


def _brief(value: Any) -> object:
    return "/".join(f"{each:.0f}" for each in value.values()) if isinstance(value, dict) else value
