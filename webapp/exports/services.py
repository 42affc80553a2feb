"""Starting an export, writing it in a worker, handing it out and deleting it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse, Http404
from django.utils.module_loading import import_string

from signal_engine.core.errors import InputError
from signal_engine.core.results import Progress
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.exports.models import Export
from webapp.exports.scope import Scope, pseudonyms_draw
from webapp.jobs.models import Job
from webapp.jobs.services import job_cancel, job_enqueue
from webapp.recordings.keepers import remove_unkept
from webapp.recordings.originals import keep_original
from webapp.recordings.selectors import file_download
from webapp.studies.access import Access, Permission, unhidden
from webapp.studies.models import DataUse, Subject

_WRITERS = {
    "csv": "webapp.exports.tables.write_csv_archive",
    "xlsx": "webapp.exports.tables.write_xlsx",
    "edf": "webapp.exports.edf.write_edf_archive",
    "bids": "webapp.exports.bids.write_bids",
    "fhir": "webapp.exports.fhir.write_fhir",
}


@write_transaction()
def export_start(
    access: Access,
    *,
    format: str = Export.Format.CSV,
    is_identified: bool = False,
    subject: Subject | None = None,
) -> Export:
    study, user = access.study, access.membership.user
    access.require(Permission.EXPORT, *[Permission.VIEW_IDENTITIES] * is_identified)
    pseudonyms_draw(study)
    job = job_enqueue(
        study=study, kind="export", title=f"Export: {Export.Format(format).label}", user=user
    )
    export = Export(study=study, job=job).store(
        format=format, is_identified=is_identified, subject=subject
    )
    if not unhidden(user, study.exports.all()).contains(export):
        raise ValidationError(
            "You are blinded to a recording of this study until its review is final."
        )
    return export


def execute_export(job: Job, progress: Progress) -> Callable[[], object]:
    if (export := Export.objects.filter(job=job).first()) is None:
        raise InputError("This export was deleted.")
    scope = Scope(export, progress)
    if not scope.subjects:
        raise InputError("There is no subject whose data may be exported.")
    with tempfile.TemporaryDirectory(dir=settings.HOME.incoming) as folder:
        import_string(_WRITERS[export.format])(scope, path := Path(folder) / "export")
        sha256, size_bytes = keep_original(path), path.stat().st_size
    return partial(export.store, sha256=sha256, size_bytes=size_bytes, notes=scope.notes[:50])


def export_download(export: Export, access: Access) -> FileResponse:
    access.require(Permission.EXPORT, *[Permission.VIEW_IDENTITIES] * export.is_identified)
    if not export.sha256:
        raise Http404
    with because("With identities" if export.is_identified else "De-identified"):
        return file_download(export, export.sha256, export.file_name)


@write_transaction()
def export_delete(export: Export) -> None:
    if export.job.is_active:
        job_cancel(export.job)
    export.refresh_from_db()
    export.delete()
    if export.sha256 and not Export.objects.filter(sha256=export.sha256).exists():
        transaction.on_commit(partial(remove_unkept, [export.sha256]))


def exports_recall(subject: Subject) -> None:
    """Those that may hold data which is no longer to be used."""
    if subject.data_use != DataUse.USED:
        for export in subject.study.exports.all():
            if export.subject_id in (None, subject.pk):
                export_delete(export)
