"""`auricle analyze`, with one subcommand for each entry of the registry."""

import argparse
from dataclasses import asdict, fields
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

import edfio

from device_bridge.formats import signals
from device_bridge.formats.edf.writer import write_as_edf
from device_bridge.szcore import NOTHING_OBSERVED, szcore_table
from signal_engine.core.errors import InputError
from signal_engine.core.faults import ChannelQuality
from signal_engine.core.model import Model
from signal_engine.core.recording import Recording
from signal_engine.core.results import Result
from signal_engine.registry import ANALYSES, Analysis, Parameter
from webapp.cli.channels import add_channel_arguments, chosen_channels
from webapp.cli.files import Report, add_file_arguments, read_file, report_on_files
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
            _add_parameter(parser, parameter)
        if other := analysis.second_parameter:
            flag = _flag(other)
            parser.add_argument(
                "--second", metavar="FILE", help=f"the file that {flag} is in, if another"
            )
        if analysis.kind == "motion":
            parser.add_argument(
                "-o",
                "--output",
                type=Path,
                metavar="OUT",
                help="write the cleaned recording: as EDF+, or exactly if OUT ends in "
                f"{signals.SUFFIX}",
            )
        if analysis.shipped_models:
            parser.add_argument("--model", metavar="MODEL", help=model_help(analysis))
        if analysis.kind == "seizures":
            parser.add_argument(
                "--szcore", type=Path, metavar="OUT.tsv", help="also write one file's SzCORE table"
            )
        parser.set_defaults(
            run=partial(_run, analysis), model=None, szcore=None, second=None, output=None
        )


def _flag(parameter: Parameter) -> str:
    return f"--{parameter.name.replace('_', '-')}"


def _add_parameter(parser: argparse.ArgumentParser, parameter: Parameter) -> None:
    metavar, default = "N", f"{parameter.default:g}"
    if parameter.choices:
        metavar = "|".join(name for name, _ in parameter.choices.values())
        default = parameter.choices[int(parameter.default)][0]
    elif parameter.unset:
        metavar, default = "LABEL", parameter.unset[0].lower() + parameter.unset[1:]
    parser.add_argument(
        _flag(parameter),
        type=str if parameter.choices or parameter.unset else float,
        default=parameter.default,
        metavar=metavar,
        help=f"{parameter.label}. {parameter.help} (default: {default})".replace("%", "%%"),
    )


def _run(analysis: Analysis, options: argparse.Namespace) -> int:
    given = {each.name: getattr(options, each.name) for each in analysis.parameters}
    # Channels are looked up in each file; the rest is refused before any is read.
    analysis.complete_parameters(
        {x.name: given[x.name] for x in analysis.parameters if not x.unset}
    )
    model = None if options.model is None else open_model(analysis, options.model)
    if options.szcore and len(options.files) > 1:
        raise InputError("--szcore takes the seizures of one file; name only one.")
    if options.output and len(options.files) > 1:
        raise InputError("--output takes one cleaned file; name only one.")
    if (
        options.output
        and options.second
        and options.output.resolve() == Path(options.second).resolve()
    ):
        raise InputError(f"{options.output} is an input; name another output.")
    second = options.second and _read_second(options)

    def analyze(recording: Recording) -> Report:
        chosen = chosen_channels(recording, options)
        labels = ([x.label for x in each.channels] if each else [] for each in (chosen, second))
        parameters = analysis.complete_parameters(given, *labels)
        result = _analyze(analysis, chosen, parameters, model, second)
        if options.output and result.derived:
            with written_whole(options.output, Path(options.files[0])) as draft:
                _write(result.derived, draft, is_exact=options.output.suffix == signals.SUFFIX)
        if options.szcore:
            if result.summary["seizure_count"] is None:
                raise InputError(" ".join([NOTHING_OBSERVED, *result.warnings[:1]]))
            with written_whole(options.szcore, Path(options.files[0])) as draft:
                table = szcore_table(result.events, chosen.start, chosen.duration_s)
                draft.write_text(table, encoding="utf-8")
        return _report(analysis, chosen, parameters, result)

    return report_on_files(options, analyze, _show)


def _read_second(options: argparse.Namespace) -> Recording:
    try:
        return read_file(options.second, options)
    except InputError as refusal:
        raise InputError(f"{options.second}: {refusal}") from refusal


def _write(recording: Recording, path: Path, *, is_exact: bool) -> None:
    if is_exact:
        signals.write_derived(recording, path)
        return
    notes = [edfio.EdfAnnotation(x.onset_s, x.duration_s, x.label) for x in recording.annotations]
    notes += [edfio.EdfAnnotation(x.onset_s, x.duration_s, "no signal") for x in recording.gaps]
    try:
        write_as_edf(recording, path, "Auricle_cleaned", notes)
    except InputError as refusal:
        raise InputError(f"{refusal} Write a {signals.SUFFIX} file instead.") from refusal


def _analyze(
    analysis: Analysis,
    recording: Recording,
    parameters: dict[str, float],
    model: Model | None,
    second: Recording | None,
) -> Result:
    try:
        analysis.check_roles(channel.role for channel in recording.channels)
    except InputError as refusal:
        found = ", ".join(f"{each.label} ({each.role})" for each in recording.channels) or "none"
        raise InputError(f"{refusal} Found: {found}. --role LABEL=ROLE sets one.") from refusal
    return analysis.run(recording, parameters, model=model, second=second)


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
        "charts": [asdict(each) for each in result.charts],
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
    return "/".join(f"{each:.3g}" for each in value.values()) if isinstance(value, dict) else value
