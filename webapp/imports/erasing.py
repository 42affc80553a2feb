"""Deletes an erased subject's files, and the text that came out of them."""

from functools import partial

from django.db import transaction

from webapp.analysis.models import AnnotationSet, Event
from webapp.imports.models import Upload, UploadStatus
from webapp.imports.uploads import upload_discard
from webapp.recordings.keepers import remove_unkept, row_files_of
from webapp.recordings.models import Recording
from webapp.recordings.services import recording_set_aside
from webapp.studies.models import Subject

_ERASED = "erased"


def erase_files(subject: Subject) -> None:
    for upload in Upload.objects.filter(session__subject=subject):
        if upload.status == UploadStatus.IMPORTED:
            upload.store(file_name=_ERASED)
        else:
            upload_discard(upload)
    for recording in Recording.objects.filter(session__subject=subject):
        recording_set_aside(recording, reason="Erased after the subject's withdrawal.")
    hashes = set()
    for row, sha256 in row_files_of(subject):
        hashes.add(sha256)
        if hasattr(row, "file_name"):
            row.store(file_name=_ERASED)
    sets = AnnotationSet.objects.filter(recording__session__subject=subject)
    # Past the audited manager: an entry for each would keep the very text that is to go.
    texts = Event._base_manager.filter(annotation_set__in=sets, may_identify=True)
    texts.update(label=_ERASED, channels=[])
    transaction.on_commit(partial(remove_unkept, hashes))
