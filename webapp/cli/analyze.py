"""`auricle analyze`, with one subcommand for each entry of the registry."""

import argparse
from dataclasses import asdict, replace
from functools import partial
from math import isfinite

from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality
from signal_engine.core.model import Model
from signal_engine.core.recording import Recording, Role
from signal_engine.registry import ANALYSES, Analysis
from webapp.cli.files import Report, add_file_arguments, report_on_files
from webapp.cli.models import model_help, open_model
from webapp.cli.output import Commands, print_table


def add_commands(commands: Commands) -> None:
    analyze = commands.add_parser("analyze", help="analyse files, with no server or database")
    kinds = analyze.add_subparsers(title="analyses", metavar="KIND", required=True)
    for analysis in ANALYSES.values():
        parser = kinds.add_parser(analysis.kind, help=analysis.title.lower())
        add_file_arguments(parser)
        parser.add_argument(
            "--channel",
            action="append",
            default=[],
            metavar="LABEL",
            help="use only this channel; may be repeated",
        )
        parser.add_argument(
            "--role",
            action="append",
            default=[],
            type=_label_and_role,
            metavar="LABEL=ROLE",
            help=f"override a channel's role ({', '.join(Role)}); may be repeated",
        )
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
        parser.set_defaults(run=partial(_run, analysis), model=None)


def _label_and_role(text: str) -> tuple[str, Role]:
    label, equals, role = text.rpartition("=")
    if not equals or role.lower() not in list(Role):
        raise argparse.ArgumentTypeError(f"write LABEL=ROLE, with one of {', '.join(Role)}")
    return label, Role(role.lower())


def _run(analysis: Analysis, options: argparse.Namespace) -> int:
    given = {each.name: getattr(options, each.name) for each in analysis.parameters}
    parameters = analysis.complete_parameters(given)
    model = None if options.model is None else open_model(analysis, options.model)

    def analyze(recording: Recording) -> Report:
        chosen = _choose_channels(recording, options.channel, dict(options.role))
        return _analyze(analysis, chosen, parameters, model)

    return report_on_files(options, analyze, _show)


def _choose_channels(recording: Recording, only: list[str], roles: dict[str, Role]) -> Recording:
    labels = [channel.label for channel in recording.channels]
    for label in (*only, *roles):
        if label not in labels:
            raise InputError(f"No channel is labelled “{label}”; the file has {', '.join(labels)}.")
    recording = recording.with_roles(roles.get(c.label, c.role) for c in recording.channels)
    kept = tuple(channel for channel in recording.channels if not only or channel.label in only)
    return replace(recording, channels=kept)


def _analyze(
    analysis: Analysis, recording: Recording, parameters: dict[str, float], model: Model | None
) -> Report:
    try:
        analysis.check_roles(channel.role for channel in recording.channels)
    except InputError as refusal:
        found = ", ".join(f"{each.label} ({each.role})" for each in recording.channels) or "none"
        raise InputError(f"{refusal} Found: {found}. --role LABEL=ROLE sets one.") from refusal
    result = analysis.run(recording, parameters, model=model)
    card = result.model
    return {
        "events": [asdict(event) for event in result.events],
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
        ["Onset (s)", "Duration (s)", "Event", "Confidence", "Channels", "Reason"],
        (
            [
                *(event[key] for key in ("onset_s", "duration_s", "label", "confidence")),
                ", ".join(event["channels"]),
                event["reason"],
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
    print_table(["Summary", "Value"], report["summary"].items())
