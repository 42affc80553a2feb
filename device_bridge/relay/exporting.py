"""A spool's contents as files, for when they cannot be sent."""

import shutil
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from device_bridge.formats.wire.capture import SUFFIX
from device_bridge.formats.wire.description import Description
from device_bridge.formats.wire.frames import Frame, Kind, frames_in
from device_bridge.formats.wire.messages import start_frame
from device_bridge.formats.wire.samples import end_s_of
from device_bridge.relay.spool import Spool

# A take can hold several people's signals, with what was sent of them taken out in between.
_APART_S = 60


def export_spool(spool: Spool, folder: Path) -> Iterator[Path]:
    """A file for each unbroken stretch, and each watched file that was not sent."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for take in spool.all("SELECT * FROM takes"):
        chunks = spool.all(
            "SELECT number, laptop_s FROM chunks WHERE take = ? ORDER BY laptop_s", take["key"]
        )
        stretches: list[list[int]] = []
        for at, (number, laptop_s) in enumerate(chunks):
            if not at or laptop_s - chunks[at - 1]["laptop_s"] > _APART_S:
                stretches.append([])
            stretches[-1].append(number)
        for numbers in stretches:
            yield _write(spool, take["key"], take["description"], numbers, folder)
    for name, sha256 in spool.all("SELECT name, sha256 FROM files WHERE state != 'sent'"):
        if (copy := spool.files_folder / sha256).exists():
            yield Path(shutil.copy(copy, folder / f"{sha256[:8]}_{name}"))


def discard_held(spool: Spool) -> None:
    """What is waiting to be sent stays."""
    with spool.writing() as database:
        database.execute(
            "DELETE FROM chunks WHERE is_held OR take IN "
            "(SELECT key FROM takes WHERE description IS NULL)"
        )
    for file in spool.all("SELECT * FROM files WHERE state IN ('held', 'refused')"):
        spool.settle_file(file, "sent")


def _write(spool: Spool, key: str, stated: bytes | None, numbers: list[int], folder: Path) -> Path:
    own = "SELECT laptop_s, frames FROM chunks WHERE take = ? AND number = ?"
    laptop_s, frames = spool.one(own, key, numbers[0])
    local, description = (
        datetime.fromtimestamp(laptop_s).astimezone(),
        stated and Description.read(stated),
    )
    last_s = max(end_s_of(each, description or None) for each in frames_in(frames))
    path = folder / f"{local:%Y-%m-%d_%H%M%S}_{key[:8]}_{numbers[0]}{SUFFIX}"
    with path.open("wb") as file:
        file.write(bytes(Frame(Kind.DESCRIPTION, stated)) if stated else b"")
        file.write(bytes(start_frame(last_s, local)))
        file.writelines(spool.one(own, key, each)["frames"] for each in numbers)
    return path
