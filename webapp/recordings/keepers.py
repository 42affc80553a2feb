"""Every column that names a file among the originals."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.db.models import QuerySet

from webapp.recordings.originals import remove_original
from webapp.recordings.stores import remove_stores
from webapp.studies.models import DataUse, Subject

# Those of subjects' own files, by label, since most of these apps build on this one.
_COLUMNS = {
    "recordings.Recording": "sha256",
    "analysis.AnnotationSet": "source_sha256",
    "blood_pressure.CuffImport": "sha256",
    "pros.ProfileTrial": "sha256",
}


def _keepers() -> Iterator[tuple[QuerySet[Any], str, str]]:
    """Each table's rows that have a file, the column, and the path to their subject."""
    for label, column in _COLUMNS.items():
        model = apps.get_model(label)
        yield (
            model.objects.exclude(**{column: ""}),
            column,
            model.study_path.removesuffix("__study"),
        )


def kept_hashes() -> set[str]:
    """Of the files that must be there: all but those that were erased."""
    return {
        sha256
        for rows, column, subject in _keepers()
        for sha256 in rows.exclude(**{f"{subject}__data_use": DataUse.ERASED}).values_list(
            column, flat=True
        )
    }


def row_files_of(subject: Subject) -> Iterator[tuple[Any, str]]:
    for rows, column, path in _keepers():
        yield from ((each, getattr(each, column)) for each in rows.filter(**{path: subject}))


def remove_unkept(hashes: Iterable[str]) -> None:
    """With their stores. A file stays if someone else's row has it too."""
    for sha256 in set(hashes) - kept_hashes():
        remove_original(sha256)
        remove_stores(sha256)
