"""What a spool has left to send. Times here are by the server's clock."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from device_bridge.relay.spool import Spool

_MOST_CHUNKS, _MOST_BYTES = 200, 2**20


@dataclass(frozen=True)
class Backlog:
    """Held data was recorded while the device was not assigned.

    `held_from` is since it last was.
    """

    waiting_s: float
    waiting_files: int
    waiting_from: float | None
    held_s: float
    held_files: int
    held_from: float | None


def backlog_of(spool: Spool, since: float = 0) -> Backlog:
    def summed(is_held: bool) -> tuple[float, int, float | None]:
        length_s, chunks_from = spool.one(
            "SELECT total(length_s), min(laptop_s + server_ahead_s) FROM chunks "
            "JOIN runs ON id = run WHERE is_held = ? AND laptop_s + server_ahead_s >= ?",
            *(is_held, since * is_held),
        )
        count, files_from = spool.one(
            "SELECT count(*), min(laptop_s + server_ahead_s) FROM files "
            "JOIN runs ON id = run WHERE state = ? AND laptop_s + server_ahead_s >= ?",
            *("held" if is_held else "waiting", since * is_held),
        )
        return length_s, count, min(filter(None, (chunks_from, files_from)), default=None)

    return Backlog(*summed(False), *summed(True))


def takes_to_send(spool: Spool) -> list[sqlite3.Row]:
    """Those with chunks waiting or an end to report. The live one is first."""
    return spool.all(
        "SELECT * FROM takes WHERE description IS NOT NULL AND ((is_ended AND NOT is_end_sent) "
        "OR EXISTS (SELECT 1 FROM chunks WHERE is_held = 0 AND take = key)) "
        "ORDER BY is_ended, rowid"
    )


def next_chunks(spool: Spool, key: str) -> Iterator[sqlite3.Row]:
    """As many as one request holds, the oldest first."""
    size_bytes, number = 0, -1
    for _ in range(_MOST_CHUNKS):
        row = spool.one(
            "SELECT number, frames, laptop_s + server_ahead_s AS recorded_at FROM chunks "
            "JOIN runs ON id = run WHERE is_held = 0 AND take = ? AND number > ? "
            "ORDER BY number LIMIT 1",
            *(key, number),
        )
        if row is None or (size_bytes := size_bytes + len(row["frames"])) > _MOST_BYTES:
            return
        number = row["number"]
        yield row


def next_file(spool: Spool) -> sqlite3.Row | None:
    row: sqlite3.Row | None = spool.one(
        "SELECT *, laptop_s + server_ahead_s AS recorded_at FROM files JOIN runs ON id = run "
        "WHERE state = 'waiting' ORDER BY laptop_s LIMIT 1"
    )
    return row
