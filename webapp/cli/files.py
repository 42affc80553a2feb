"""What `inspect` and `analyze` share: reading each file, and one answer for each."""

import argparse
import json
from collections.abc import Callable
from typing import Any

from device_bridge import questions, read_recording
from device_bridge.corrections import at_rate
from device_bridge.questions import Question, QuestionError
from signal_engine.core.errors import InputError
from signal_engine.core.recording import Recording
from webapp.cli.output import refuse

Report = dict[str, Any]

_FLAGS = {questions.RATE: "--rate HZ", questions.START: "--start hh:mm:ss"}


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="one JSON object a line, for each file")
    parser.add_argument(
        "--rate",
        type=float,
        metavar="HZ",
        help="the sampling rate, if the file omits or misstates it",
    )
    parser.add_argument(
        "--start", metavar="TIME", help="when the recording started, for a scoring in clock time"
    )
    add_answer_argument(parser)


def add_answer_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--answer",
        action="append",
        default=[],
        type=key_and_value,
        metavar="KEY=VALUE",
        help="settle what an ambiguous file leaves open; the refusal names the choices",
    )


def key_and_value(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write KEY=VALUE")
    return key, value


def report_on_files(
    options: argparse.Namespace, make: Callable[[Recording], Report], show: Callable[[Report], None]
) -> int:
    """A file that is refused does not stop the others, but sets the exit status."""
    status = 0
    for file in options.files:
        try:
            report = {"file": file, **make(read_file(file, options))}
        except InputError as refusal:
            advice = _how_to_answer(refusal.question) if isinstance(refusal, QuestionError) else ""
            status = refuse(f"{file}: {refusal}{advice}")
            continue
        except OSError as error:
            status = refuse(
                f"{file}: It could not be read or unpacked to TMPDIR: {error.strerror}."
            )
            continue
        if options.json:
            print(json.dumps(report, allow_nan=False), flush=True)
            continue
        show(report)
        for warning in report["warnings"]:
            print(f"Warning: {warning}")
        print()
    return status


def read_file(file: str, options: argparse.Namespace) -> Recording:
    flagged = {questions.RATE: options.rate, questions.START: options.start}
    answers = dict(options.answer) | {k: str(v) for k, v in flagged.items() if v is not None}
    recording = read_recording(file, answers)
    return recording if options.rate is None else at_rate(recording, options.rate)


def with_advice(refusal: InputError) -> str:
    """For a command whose --rate and --start are not about the file."""
    key = refusal.question.key if isinstance(refusal, QuestionError) else ""
    return f"{refusal} Give --answer {key}=VALUE." if key else str(refusal)


def _how_to_answer(question: Question) -> str:
    if question.choices:
        each = (f"--answer {question.key}={value} ({what})" for value, what in question.choices)
        return f" Give {' or '.join(each)}."
    return f" Give {_FLAGS.get(question.key, f'--answer {question.key}=VALUE')}."
