"""Commands for whoever looks after the server."""

import argparse
from hashlib import sha256

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands
from webapp.cli.site import load_and_migrate


def add_commands(commands: Commands) -> None:
    verify = commands.add_parser("verify", help="check the audit trail and the original files")
    verify.set_defaults(run=_verify)
    link = commands.add_parser("password-link", help="print a link to choose a new password")
    link.add_argument("username")
    link.set_defaults(run=_password_link)


def _verify(_options: argparse.Namespace) -> int:
    load_and_migrate()
    from webapp.analysis.models import AnnotationSet, ModelFile
    from webapp.audit.models import AuditEntry
    from webapp.audit.trail import first_broken_entry
    from webapp.recordings.models import Recording
    from webapp.recordings.originals import is_intact

    faults = []
    if broken := first_broken_entry():
        faults.append(f"The audit trail was altered at or just before entry {broken.pk}.")
    originals = set(Recording.objects.values_list("sha256", flat=True))
    originals |= set(AnnotationSet.objects.values_list("source_sha256", flat=True)) - {""}
    faults += [
        f"Original {each} is missing or altered." for each in originals if not is_intact(each)
    ]
    faults += [
        f"The file of model {each.model_id} was altered."
        for each in ModelFile.objects.select_related("model").iterator(chunk_size=1)
        if sha256(each.onnx).hexdigest() != each.model.sha256
    ]
    intact = f"Intact: {AuditEntry.objects.count()} audit entries, {len(originals)} originals."
    print("\n".join(faults) or intact)
    return 1 if faults else 0


def _password_link(options: argparse.Namespace) -> int:
    load_and_migrate()
    from django.conf import settings

    from webapp.accounts.services import find_user, password_link

    if (user := find_user(options.username)) is None:
        raise InputError(f"No account is named “{options.username}”.")
    link = settings.PUBLIC_ORIGIN + password_link(user)
    print(f"Open this at Auricle's address within three days: {link}")
    return 0
