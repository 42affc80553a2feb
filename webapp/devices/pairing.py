"""One-time codes, and the tokens that they are exchanged for."""

import re
import secrets
from datetime import timedelta
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone

from webapp.accounts.services import digest_of
from webapp.audit.actor import because
from webapp.audit.trail import write_transaction
from webapp.devices.models import Device

CODE_LIFETIME = timedelta(minutes=15)
TOKEN_PREFIX = "auricle-device_"  # noqa: S105

# Sixty bits, which cannot be guessed in a code's lifetime; no letter looks like another.
_ALPHABET, _GROUPS, _GROUP_LENGTH = "0123456789ABCDEFGHJKMNPQRSTVWXYZ", 3, 4
_LOOKALIKES = str.maketrans("OIL", "011")


def code_issue(device: Device) -> str:
    """It ends any earlier code. A token goes on working until the code is used."""
    groups = (
        "".join(secrets.choice(_ALPHABET) for _ in range(_GROUP_LENGTH)) for _ in range(_GROUPS)
    )
    code = "-".join(groups)
    device.store(code_digest=_code_digest(code), code_expires_at=timezone.now() + CODE_LIFETIME)
    return code


@write_transaction()
def device_pair(*, code: str, device_key: UUID | None = None) -> tuple[Device, str]:
    """A spool that holds data names its device, or the data could go to another's subjects."""
    now = timezone.now()
    device = Device.objects.filter(code_digest=_code_digest(code), code_expires_at__gt=now).first()
    if device is None:
        raise ValidationError(
            "The code is wrong, used or expired. Make a new one on the study's Devices page."
        )
    if device_key and device_key != device.key:
        raise ValidationError(
            f"This spool holds data of another device than {device}. Send or export it first, "
            "or give another --spool."
        )
    token = TOKEN_PREFIX + secrets.token_urlsafe(32)
    with because("A bridge used its pairing code."):
        device.store(
            token_digest=digest_of(token),
            code_digest="",
            code_expires_at=None,
            paired_at=now,
            revoked_at=None,
            last_contact_at=now,
        )
    return device, token


def device_revoke(device: Device, *, reason: str) -> Device:
    """Its assignments stand, so what its bridge holds can still come in after a new pairing."""
    with because(reason):
        return device.store(
            token_digest="", code_digest="", code_expires_at=None, revoked_at=timezone.now()
        )


def find_device(token: str) -> Device | None:
    return Device.objects.filter(token_digest=digest_of(token)).first()


def _code_digest(code: str) -> str:
    return digest_of(re.sub(r"[\s-]", "", code.upper()).translate(_LOOKALIKES))
