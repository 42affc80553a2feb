"""What the commands that read a folder of marked seizures or patterns share."""

import argparse
import sys
from pathlib import Path

from device_bridge.marked_folders import MarkedFolder, read_marked_folder
from webapp.cli.scored_files import add_subject_argument


def add_folder_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="see docs/patterns.md")
    parser.add_argument("--json", action="store_true", help="the result as one JSON object")
    add_subject_argument(parser)


def read_folder(options: argparse.Namespace) -> MarkedFolder:
    found = read_marked_folder(options.folder, options.subject)
    for note in found.notes:
        warn(note)
    subjects = sorted({each.subject for each in found.recordings})
    named = ", ".join(subjects[:8]) + (" and more" if len(subjects) > 8 else "")
    say(f"Recordings: {len(found.recordings)}. Subjects: {len(subjects)} ({named}).")
    return found


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def warn(text: str) -> None:
    say(f"Warning: {text}")
