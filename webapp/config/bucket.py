"""S3-compatible storage, for machines that share no disk."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qsl, unquote, urlsplit

from signal_engine.core.errors import InputError

_FORM = "s3://[KEY:SECRET@]BUCKET[/PREFIX][?endpoint=URL&region=NAME]"


class StorageError(OSError):
    """Its `strerror` names no file and no secret."""


class Bucket:
    """What the URL leaves out, boto3 takes from the usual AWS_* variables or the machine's role."""

    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        options = dict(parse_qsl(parts.query))
        if parts.scheme != "s3" or not parts.hostname or options.keys() - {"endpoint", "region"}:
            raise InputError(f"AURICLE_STORAGE_URL must look like {_FORM}.")
        self._name, self._prefix = parts.hostname, f"{parts.path.strip('/')}/".lstrip("/")
        self._options = {
            "endpoint_url": options.get("endpoint"),
            "region_name": options.get("region"),
            "aws_access_key_id": parts.username and unquote(parts.username),
            "aws_secret_access_key": parts.password and unquote(parts.password),
        }
        self._client_by_process: dict[int, Any] = {}

    def put(self, key: str, path: Path) -> None:
        """It appears whole or not at all."""
        with self._client() as s3:
            s3.upload_file(str(path), self._name, self._prefix + key)

    def fetch(self, key: str, path: Path) -> bool:
        """Whether it was there."""
        with suppress(FileNotFoundError), self._client() as s3:
            path.parent.mkdir(parents=True, exist_ok=True)
            s3.download_file(self._name, self._prefix + key, str(path))
            return True
        return False

    @contextmanager
    def reading(self, key: str) -> Iterator[IO[bytes]]:
        """Raises `FileNotFoundError` if it is not there."""
        with (
            self._client() as s3,
            s3.get_object(Bucket=self._name, Key=self._prefix + key)["Body"] as body,
        ):
            yield body

    def sizes(self, prefix: str) -> dict[str, int]:
        """In bytes, by key."""
        with self._client() as s3:
            pages = s3.get_paginator("list_objects_v2").paginate(
                Bucket=self._name, Prefix=self._prefix + prefix
            )
            found = (each for page in pages for each in page.get("Contents", ()))
            return {each["Key"].removeprefix(self._prefix): each["Size"] for each in found}

    def delete(self, prefix: str) -> None:
        for key in self.sizes(prefix):
            with self._client() as s3:
                s3.delete_object(Bucket=self._name, Key=self._prefix + key)

    def secret_key(self) -> str:
        """Made by whichever machine comes first."""
        if not self.sizes("secret-key"):
            with suppress(FileExistsError), self._client() as s3:
                body = secrets.token_urlsafe(50).encode()
                s3.put_object(
                    Bucket=self._name, Key=f"{self._prefix}secret-key", Body=body, IfNoneMatch="*"
                )
        with self.reading("secret-key") as stored:
            return stored.read().decode()

    @contextmanager
    def _client(self) -> Iterator[Any]:
        try:
            import boto3
            from boto3.exceptions import Boto3Error
            from botocore.config import Config
            from botocore.exceptions import BotoCoreError, ClientError
        except ImportError as error:
            raise InputError(
                "AURICLE_STORAGE_URL needs the “s3” extra: pip install '.[s3]'."
            ) from error
        try:
            if os.getpid() not in self._client_by_process:  # connections must not cross a fork
                config = Config(
                    connect_timeout=5,
                    retries={"mode": "standard", "max_attempts": 2},
                    # Not every compatible server knows the newer checksums.
                    request_checksum_calculation="when_required",
                    response_checksum_validation="when_required",
                )
                self._client_by_process[os.getpid()] = boto3.Session().client(
                    "s3", config=config, **self._options
                )
            yield self._client_by_process[os.getpid()]
        except ClientError as error:
            code = error.response.get("Error", {}).get("Code", "")
            kinds = {
                "404": FileNotFoundError,
                "NoSuchKey": FileNotFoundError,
                "PreconditionFailed": FileExistsError,
            }
            raise kinds.get(code, StorageError)(
                errno.EIO, f"the storage answered {code}"
            ) from error
        except (BotoCoreError, Boto3Error) as error:
            raise StorageError(errno.EIO, f"the storage failed ({type(error).__name__})") from error
