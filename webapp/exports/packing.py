"""The ZIP file of an export, and the README in it."""

import io
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings

from webapp.exports.models import EXPORT_FORMAT_VERSION
from webapp.exports.scope import Scope

_DEIDENTIFIED = (
    "It is de-identified. Subjects have random pseudonyms, and sites, groups and visits have "
    "numbers.",
    "Dates are days from each subject's day 0, and ages over 89 are given as 90. Free text is "
    "left out.",
    "Signals and rare findings can still point to a person, so share it with care.",
)


def about(scope: Scope) -> list[str]:
    lines = [f"Exported by Auricle {settings.VERSION}, export format {EXPORT_FORMAT_VERSION}."]
    lines += (
        [f"IDENTIFIED data of {scope.study}: {scope.study.title}"]
        if scope.is_identified
        else _DEIDENTIFIED
    )
    lines += [
        "The study is SIMULATED: no subject or signal in it is real."
    ] * scope.study.is_simulated
    return [
        *lines,
        "Subjects who withdrew their data are left out.",
        "Auricle is research software, not a medical device.",
    ]


class Archive(zipfile.ZipFile):
    """Its members carry no date."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)

    @contextmanager
    def text(self, name: str) -> Iterator[IO[str]]:
        with io.TextIOWrapper(
            self.open(name, "w", force_zip64=True), "utf-8", newline=""
        ) as member:
            yield member

    def add_text(self, name: str, *lines: str) -> None:
        with self.text(name) as member:
            member.writelines(f"{each}\n" for each in lines)

    def move_in(self, name: str, path: Path) -> None:
        with path.open("rb") as file, self.open(name, "w", force_zip64=True) as member:
            shutil.copyfileobj(file, member)
        path.unlink()
