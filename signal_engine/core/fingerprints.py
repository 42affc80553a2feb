"""A model names the files it was fitted on, so that no test on those passes for an unseen one."""

from hashlib import file_digest
from pathlib import Path

FITTED_ON_KEY = "auricle.fitted_on"  # in an ONNX file's metadata
_LENGTH = 12


def fingerprint(sha256: str) -> str:
    return sha256[:_LENGTH]


def fingerprint_of(path: Path) -> str:
    with path.open("rb") as file:
        return fingerprint(file_digest(file, "sha256").hexdigest())
