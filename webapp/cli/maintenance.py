"""Commands for whoever looks after the server."""

import argparse
import os
from hashlib import sha256
from pathlib import Path

from signal_engine.core.errors import InputError
from webapp.cli.output import Commands, written_whole
from webapp.cli.site import check_settings, load_and_migrate, load_site


def add_commands(commands: Commands) -> None:
    verify = commands.add_parser(
        "verify", help="check the audit trail, originals and signed reports"
    )
    verify.add_argument("--since", metavar="HASH", help="one that an earlier check printed")
    verify.set_defaults(run=_verify)
    check = commands.add_parser("check", help="try the settings, and name one that is wrong")
    check.set_defaults(run=_check)
    backup = commands.add_parser("backup", help="write everything to one file, while Auricle runs")
    restore = commands.add_parser("restore", help="read a backup into an empty installation")
    for parser, run in ((backup, _backup), (restore, _restore)):
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.set_defaults(run=run)
    link = commands.add_parser("password-link", help="print a link to choose a new password")
    link.add_argument("username")
    link.add_argument("--remove-totp", action="store_true", help="also turn off two-step sign-in")
    link.set_defaults(run=_password_link)


def _check(_options: argparse.Namespace) -> int:
    load_site()
    check_settings()
    print("The database, the broker and the storage can be used.")
    return 0


def _backup(options: argparse.Namespace) -> int:
    load_site()
    from webapp.accounts.models import User
    from webapp.operations.backups import write_backup
    from webapp.operations.checks import check_database
    from webapp.operations.schema import is_migrated

    check_database()
    # Migrating here would change the database under a running server of an earlier release.
    if not (is_migrated() and User.objects.exists()):
        raise InputError("The database is empty, or this release has not been started on it yet.")
    with written_whole(options.file) as draft:
        draft.touch(mode=0o600)
        faults = write_backup(draft)
        with draft.open("rb") as file:
            os.fsync(file.fileno())
    size = f"{options.file.stat().st_size / 1e6:,.1f} MB"
    print(
        *faults,
        f"Wrote {options.file}, {size}. It holds identities and is not encrypted.",
        sep="\n",
    )
    return 1 if faults else 0


def _restore(options: argparse.Namespace) -> int:
    load_and_migrate()
    from webapp.operations.backups import restore_backup

    restore_backup(options.file)
    print("Restored.")
    return _verify(argparse.Namespace(since=None))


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
