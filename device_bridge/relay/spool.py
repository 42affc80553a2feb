"""What the bridge holds until the server has it: one SQLite file, and copies of watched files.

A take is the frames of one start of a device, cut into numbered chunks.
"""

# ruff: noqa: S608 (queries are joined from constants; every value is bound)

import json
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from device_bridge.relay.cursor import Cursor
from signal_engine.core.errors import InputError

SPOOL_FORMAT_VERSION = 1
# Deleting from a database takes room too. This is given up when the disk is full.
RESERVE_BYTES = 2**23

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value TEXT);
CREATE TABLE IF NOT EXISTS runs (id INTEGER PRIMARY KEY, server_ahead_s REAL);
CREATE TABLE IF NOT EXISTS boots (boot INTEGER PRIMARY KEY, cursor TEXT);
CREATE TABLE IF NOT EXISTS takes (
    key TEXT PRIMARY KEY, boot INTEGER, description BLOB, chunk_count INTEGER,
    delivered_count INTEGER DEFAULT 0, is_ended INTEGER, is_end_sent INTEGER DEFAULT 0);
CREATE TABLE IF NOT EXISTS chunks (
    take TEXT, number INTEGER, run INTEGER, laptop_s REAL, length_s REAL, frames BLOB,
    is_held INTEGER DEFAULT 0, PRIMARY KEY (take, number));
CREATE INDEX IF NOT EXISTS chunks_waiting
    ON chunks (is_held, take, number, length_s, run, laptop_s);
CREATE TABLE IF NOT EXISTS files (
    signature TEXT PRIMARY KEY, name TEXT, sha256 TEXT, run INTEGER, laptop_s REAL,
    state TEXT DEFAULT 'waiting', problem TEXT DEFAULT '');
PRAGMA user_version = {SPOOL_FORMAT_VERSION};
COMMIT;
"""


class SpoolFullError(Exception):
    """Nothing was written, and nothing that was there is harmed."""


@dataclass(frozen=True)
class Pairing:
    """`device_key` outlasts a new pairing of the same device."""

    server: str
    token: str
    device: str
    device_key: str


class Chunk(NamedTuple):
    """`laptop_s` is when its last sample was taken."""

    number: int
    laptop_s: float
    length_s: float
    frames: bytes


@dataclass
class Take:
    key: str
    boot: int
    cursor: Cursor
    description: bytes | None = None
    chunk_count: int = 0
    is_ended: bool = False
    unsaved: list[Chunk] = field(default_factory=list)


class Spool:
    """Threads may share it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.files_folder, self._run = folder, folder / "files", 0
        self._turn = threading.RLock()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.files_folder.mkdir(mode=0o700, exist_ok=True)
            (path := folder / "spool.sqlite3").touch(mode=0o600)
            self._database = sqlite3.connect(
                path, 30, isolation_level=None, check_same_thread=False
            )
            self._database.row_factory = sqlite3.Row
            self._prepare()
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"The spool in {folder} cannot be used: {cause}.") from error

    def _prepare(self) -> None:
        if (version := self.one("PRAGMA user_version")[0]) > SPOOL_FORMAT_VERSION:
            raise InputError(
                f"The spool has format version {version}; this release reads version "
                f"{SPOOL_FORMAT_VERSION}. Install a newer Auricle."
            )
        self._database.executescript(
            "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL;"
            "PRAGMA synchronous = FULL;"
            "PRAGMA fullfsync = ON; PRAGMA secure_delete = ON; PRAGMA wal_autocheckpoint = 250;"
            + ("" if version else _SCHEMA)
        )

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """For one bridge at a time. The lock goes with the process, however that ends."""
        with closing(sqlite3.connect(self.folder / "lock", 0, isolation_level=None)) as lock:
            try:
                lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                raise InputError(
                    f"Another bridge is using {self.folder}. Give each device its own --spool."
                ) from error
            self._begin_run()
            yield

    def _begin_run(self) -> None:
        """Until the server answers, its clock is taken to stand as it did last time."""
        try:
            with self.writing() as database:
                last = "SELECT server_ahead_s FROM runs ORDER BY id DESC LIMIT 1"
                begun = database.execute(f"INSERT INTO runs VALUES (NULL, coalesce(({last}), 0))")
                self._run = begun.lastrowid or 0
        except SpoolFullError as error:
            raise InputError(
                f"The disk that holds {self.folder} is full. Free some of it."
            ) from error
        with suppress(OSError):
            if not (reserve := self.folder / "reserve").exists():
                reserve.write_bytes(os.urandom(RESERVE_BYTES))

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Once it is left, the change would outlast a loss of power."""
        with self._turn:
            try:
                with self._database:
                    self._database.execute("BEGIN IMMEDIATE")
                    yield self._database
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                    raise
                with suppress(OSError):
                    (self.folder / "reserve").unlink()
                with suppress(sqlite3.Error):
                    self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                raise SpoolFullError from error

    def all(self, query: str, *values: object) -> list[sqlite3.Row]:
        with self._turn:
            return self._database.execute(query, values).fetchall()

    def one(self, query: str, *values: object) -> Any:
        return next(iter(self.all(query, *values)), None)

    def change(self, query: str, *values: object) -> None:
        with self.writing() as database:
            database.execute(query, values)

    @property
    def pairing(self) -> Pairing | None:
        row = self.one("SELECT value FROM settings WHERE name = 'pairing'")
        return Pairing(**json.loads(row[0])) if row else None

    def keep_pairing(self, pairing: Pairing, server_ahead_s: float) -> None:
        with self.writing() as database:
            database.execute(
                "REPLACE INTO settings VALUES ('pairing', ?)", [json.dumps(asdict(pairing))]
            )
            database.execute("INSERT INTO runs VALUES (NULL, ?)", [server_ahead_s])

    @property
    def server_ahead_s(self) -> float:
        return float(self.one("SELECT server_ahead_s FROM runs WHERE id = ?", self._run)[0])

    def keep_server_ahead(self, ahead_s: float) -> None:
        self.change("UPDATE runs SET server_ahead_s = ? WHERE id = ?", ahead_s, self._run)

    def cursor_of(self, boot: int) -> Cursor:
        row = self.one("SELECT cursor FROM boots WHERE boot = ?", boot)
        return Cursor.from_json(row[0]) if row else Cursor()

    def forget_boot(self, boot: int) -> None:
        self.change("DELETE FROM boots WHERE boot = ?", boot)

    def open_take(self, boot: int) -> Take | None:
        row = self.one("SELECT * FROM takes WHERE boot = ? AND NOT is_ended", boot)
        if row is None:
            return None
        return Take(row["key"], boot, self.cursor_of(boot), row["description"], row["chunk_count"])

    def save(self, take: Take) -> None:
        """A device has one take at a time, so any other that was left open is over."""
        with self.writing() as database:
            database.execute(
                "UPDATE takes SET is_ended = 1 WHERE key != ? AND NOT is_ended", [take.key]
            )
            database.execute(
                "INSERT INTO takes (key, boot, description, chunk_count, is_ended) "
                "VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (key) "
                "DO UPDATE SET description = ?3, chunk_count = ?4, is_ended = ?5",
                [take.key, take.boot, take.description, take.chunk_count, take.is_ended],
            )
            database.execute("REPLACE INTO boots VALUES (?, ?)", [take.boot, take.cursor.to_json()])
            database.executemany(
                "INSERT INTO chunks (take, run, number, laptop_s, length_s, frames) "
                "VALUES (?, ?, ?, ?, ?, ?)",
                [(take.key, self._run, *each) for each in take.unsaved],
            )
        take.unsaved = []

    def end_takes(self) -> None:
        self.change("UPDATE takes SET is_ended = 1")

    def settle(self, key: str, stored: Sequence[int], held: Sequence[int]) -> None:
        """Delete what the server has; set aside what it would not take."""
        own = "take = ? AND number = ?"
        with self.writing() as database:
            gone = database.executemany(
                f"DELETE FROM chunks WHERE {own}", [(key, x) for x in stored]
            )
            if gone.rowcount > 0:
                database.execute(
                    "UPDATE takes SET delivered_count = delivered_count + ?, is_end_sent = 0 "
                    "WHERE key = ?",
                    [gone.rowcount, key],
                )
            database.executemany(
                f"UPDATE chunks SET is_held = 1 WHERE {own}", [(key, x) for x in held]
            )

    def note_end_sent(self, key: str) -> None:
        with self.writing() as database:
            database.execute("UPDATE takes SET is_end_sent = 1 WHERE key = ?", [key])
            database.execute(
                "DELETE FROM takes WHERE is_end_sent AND NOT EXISTS "
                "(SELECT 1 FROM chunks WHERE take = key)"
            )
            database.execute("PRAGMA incremental_vacuum").fetchall()

    def release(self, periods: Sequence[tuple[float, float | None]]) -> None:
        """Offer again what was held, if it was recorded in one of these, by the server's clock."""
        inside = (
            "laptop_s + (SELECT server_ahead_s FROM runs WHERE id = run) "
            "BETWEEN ? AND coalesce(?, 1e18)"
        )
        with self.writing() as database:
            database.executemany(
                f"UPDATE chunks SET is_held = 0 WHERE is_held AND {inside}", periods
            )
            database.executemany(
                f"UPDATE files SET state = 'waiting' WHERE state = 'held' AND {inside}",
                periods,
            )

    def keep_file(self, signature: str, name: str, sha256: str, laptop_s: float) -> None:
        self.change(
            "INSERT INTO files (signature, name, sha256, run, laptop_s) VALUES (?, ?, ?, ?, ?)",
            *(signature, name, sha256, self._run, laptop_s),
        )

    def settle_file(self, file: sqlite3.Row, state: str, problem: str = "") -> None:
        self.change(
            "UPDATE files SET state = ?, problem = ? WHERE signature = ?",
            *(state, problem, file["signature"]),
        )
        if not self.one("SELECT 1 FROM files WHERE sha256 = ? AND state != 'sent'", file["sha256"]):
            (self.files_folder / file["sha256"]).unlink(missing_ok=True)
