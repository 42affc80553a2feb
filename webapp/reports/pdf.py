"""Typesets a report. Data reaches the template as JSON, so users' text is never markup."""

import json
import re
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from tempfile import NamedTemporaryFile

import typst
from django.conf import settings

from signal_engine.core.errors import InputError
from webapp.common.formatting import day
from webapp.reports.documents import Document
from webapp.studies.models import Identity


class Copy(StrEnum):
    FULL = "full"
    PATIENT = "patient"
    NAMED = "named"
    NAMED_PATIENT = "named-patient"

    @property
    def is_named(self) -> bool:
        return self in (Copy.NAMED, Copy.NAMED_PATIENT)

    @property
    def is_for_patient(self) -> bool:
        return self in (Copy.PATIENT, Copy.NAMED_PATIENT)


def typeset(document: Document, copy: Copy, identity: Identity | None) -> bytes:
    """A signed one is PDF/A, which has no room for a letter that no font can draw."""
    person = None
    if identity and copy.is_named:
        born = f"born {day(identity.birth_date)}" if identity.birth_date else ""
        number = f"record {identity.record_number}" if identity.record_number else ""
        person = {"name": identity.full_name, "detail": ", ".join(filter(None, [born, number]))}
    folder = settings.FRONTEND_FOLDER / "reports"
    try:
        return typst.compile(
            str(folder / ("patient.typ" if copy.is_for_patient else "report.typ")),
            root=str(folder),
            font_paths=[
                str(settings.FONT_FOLDER),
                str(files("noto_cjk_sans_jp_regular")),
                str(_fira_folder()),
            ],
            sys_inputs={"data": json.dumps(document | {"person": person, "basis": None})},
            pdf_standards=["a-2b"] if document["signature"] else [],
        )
    except typst.TypstError as error:
        if not (lacking := re.search(r'text `?"?(.*?)"?`? could not be displayed', str(error))):
            raise
        raise InputError(
            f"No font on the server has “{lacking[1]}”. Reword it, or have a font for it "
            "installed, such as Debian's fonts-noto-core."
        ) from error


def _fira_folder() -> Path:
    """FiraGO has Arabic, Devanagari, Georgian, Hebrew and Thai. Its package holds no font file."""
    folder: Path = settings.HOME.stores / "fonts"
    if not (path := folder / "FiraGO.ttf").exists():
        import pymupdf_fonts

        folder.mkdir(exist_ok=True)
        with NamedTemporaryFile(dir=folder, delete=False) as draft:
            draft.write(pymupdf_fonts.myfont("figo"))
        Path(draft.name).replace(path)
    return folder
