"""Commands for whoever looks after the server."""

import argparse
from hashlib import sha256

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands
from webapp.cli.site import load_and_migrate


def add_commands(commands: Commands) -> None:
    verify = commands.add_parser(
        "verify", help="check the audit trail, originals and signed reports"
    )
    verify.add_argument("--since", metavar="HASH", help="one that an earlier check printed")
    verify.set_defaults(run=_verify)
    link = commands.add_parser("password-link", help="print a link to choose a new password")
    link.add_argument("username")
    link.add_argument("--remove-totp", action="store_true", help="also turn off two-step sign-in")
    link.set_defaults(run=_password_link)


def _verify(options: argparse.Namespace) -> int:
    load_and_migrate()
    from webapp.analysis.models import ModelFile
    from webapp.audit.models import AuditEntry
    from webapp.audit.trail import first_broken_entry, missing_triggers
    from webapp.recordings.keepers import kept_hashes
    from webapp.recordings.originals import is_intact
    from webapp.reports.models import Signature
    from webapp.reports.signing import signature_faults

    faults = [f"The database's guard {each} was removed." for each in missing_triggers()]
    if broken := first_broken_entry():
        faults.append(f"The audit trail was altered at or just before entry {broken.pk}.")
    if options.since and not AuditEntry.objects.filter(hash=options.since.lower()).exists():
        faults.append("The trail has no entry with that hash: it was cut short or rewritten.")
    faults += signature_faults()
    originals = kept_hashes()
    faults += [
        f"Original {each} is missing or altered." for each in originals if not is_intact(each)
    ]
    faults += [
        f"The file of model {each.model_id} was altered."
        for each in ModelFile.objects.select_related("model").iterator(chunk_size=1)
        if sha256(each.onnx).hexdigest() != each.model.sha256
    ]
    intact = f"Intact: {AuditEntry.objects.count()} audit entries, {len(originals)} originals."
    intact += f" Signed reports: {Signature.objects.count()}."
    if newest := AuditEntry.objects.order_by("pk").last():
        intact += f"\nKeep this elsewhere, to check with --since later: {newest.hash}"
    print("\n".join(faults) or intact)
    return 1 if faults else 0


def _password_link(options: argparse.Namespace) -> int:
    load_and_migrate()
    from django.conf import settings

    from webapp.accounts.second_factor import totp_remove
    from webapp.accounts.services import find_user, password_link

    if (user := find_user(options.username)) is None:
        raise InputError(f"No account is named “{options.username}”.")
    if options.remove_totp:
        totp_remove(user)
    link = settings.PUBLIC_ORIGIN + password_link(user)
    print(f"Open this at Auricle's address within three days: {link}")
    return 0
