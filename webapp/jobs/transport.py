"""Celery's filesystem transport, with messages that appear whole.

The stock one creates a message's file before it writes it. A worker that looks in between reads
an empty message and crashes.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        stem = f"{time.time_ns()}_{uuid.uuid4()}"
        draft = Path(self.data_folder_out) / f"{stem}.draft"
        draft.write_text(dumps(payload))  # type: ignore[no-untyped-call]
        draft.rename(draft.with_name(f"{stem}.{queue}.msg"))


class Transport(filesystem.Transport):
    Channel = Channel
