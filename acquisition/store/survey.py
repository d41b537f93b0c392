"""Opening a survey file, and talking to it."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from sqlite_utils import Database

from acquisition.store.schema import APPLICATION_ID, SCHEMA_VERSION, migrations
from processing.errors import SistqcError

Row = dict[str, Any]
BUSY_TIMEOUT_S = 30.0
WAL_LIMIT_BYTES = 64 * 2**20


class NotFoundError(SistqcError):
    """The survey has no such record or channel."""


class Survey:
    """An open survey file. Use it as a context manager, from one thread at a time."""

    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self.path = path
        self.connection = connection

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    def transaction(self) -> AbstractContextManager[None]:
        """Write all or nothing. The lock is taken first, so what is read inside stays true."""
        return self._within("BEGIN IMMEDIATE")

    def snapshot(self) -> AbstractContextManager[None]:
        """Read one state of the file. Keep it short: the write-ahead log cannot be emptied meanwhile."""
        return self._within("BEGIN")

    @contextmanager
    def _within(self, begin: str) -> Iterator[None]:
        if self.connection.in_transaction:
            yield
            return
        self.connection.execute(begin)
        try:
            yield
            self.connection.commit()
        except BaseException:
            self.connection.rollback()
            raise

    def run(self, sql: str, *parameters: Any) -> sqlite3.Cursor:
        return self.connection.execute(sql, parameters)

    def rows(self, sql: str, *parameters: Any) -> list[Row]:
        cursor = self.run(sql, *parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, values, strict=True)) for values in cursor]

    def column(self, sql: str, *parameters: Any) -> list[Any]:
        return [values[0] for values in self.run(sql, *parameters)]

    def value(self, sql: str, *parameters: Any) -> Any:
        """The first value of the first row, or None."""
        return next(iter(self.column(sql, *parameters)), None)

    def insert(self, table: str, row: Mapping[str, Any], replace: bool = False) -> int:
        """Add a row and return its id. Table and column names never come from a user."""
        return self.run(_insert_sql(table, row, replace), *row.values()).lastrowid or 0

    def insert_all(self, table: str, rows: Iterable[Mapping[str, Any]], replace: bool = False) -> None:
        if rows := list(rows):
            values = [[row[name] for name in rows[0]] for row in rows]
            self.connection.executemany(_insert_sql(table, rows[0], replace), values)

    def get_meta(self, key: str, default: Any = None) -> Any:
        text = self.value("SELECT value FROM meta WHERE key = ?", key)
        return default if text is None else json.loads(text)

    def set_meta(self, key: str, value: Any) -> None:
        self.insert("meta", {"key": key, "value": json.dumps(value)}, replace=True)

    def announce(self, kind: str, record: int | None = None) -> None:
        """Tell those who follow the live event stream that something changed."""
        self.insert("changes", {"kind": kind, "record": record})


def _insert_sql(table: str, row: Mapping[str, Any], replace: bool) -> str:
    verb = "REPLACE" if replace else "INSERT"
    return f"{verb} INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"


def timestamp(moment: datetime | None = None) -> str:
    """A moment, by default now, as ISO 8601 text in UTC."""
    return (moment or datetime.now(UTC)).astimezone(UTC).isoformat(timespec="microseconds")[:-6] + "Z"


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def open_survey(path: Path | str, *, create: bool = False, durable: bool = True) -> Survey:
    """Open a survey, bringing an older one up to date.

    With `durable`, each commit survives a power cut. Derived results can do without: they are made again.
    """
    path = Path(path)
    if path.is_dir():
        raise SistqcError(f"{path}: this is a folder; give the name of a survey file")
    if not path.exists() and not create:
        raise SistqcError(f"{path}: no such survey; check the name, or make one with `sistqc import`")
    if not path.parent.is_dir():
        raise SistqcError(f"{path}: the folder {path.parent} does not exist; create it first")
    connection = None
    try:
        if not path.exists():
            _create(path.resolve())
        connection = _connect(path)
        survey = Survey(path, connection)
        _bring_up_to_date(survey, create)
        survey.run(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        survey.run("PRAGMA fullfsync = ON")  # on macOS, a plain fsync stops at the drive's cache
        survey.run("PRAGMA secure_delete = OFF")
        survey.run("PRAGMA foreign_keys = ON")
        survey.run(f"PRAGMA journal_size_limit = {WAL_LIMIT_BYTES // 2}")
    except (sqlite3.Error, SistqcError) as error:
        if connection:
            connection.close()
        if isinstance(error, sqlite3.Error):
            raise SistqcError(f"{path}: {explain(error)}") from error
        raise
    return survey


def explain(error: sqlite3.Error) -> str:
    """The cause and the remedy of a database error, in a user's words."""
    name = getattr(error, "sqlite_errorname", "")
    for prefix, text in {
        "SQLITE_NOTADB": "this is not a sistqc survey; check the order of the arguments",
        "SQLITE_CORRUPT": "the survey file is damaged or was copied only in part; use a backup",
        "SQLITE_FULL": "the disk is full; free some space and try again",
        "SQLITE_BUSY": "another program keeps the survey locked; close it and try again",
        "SQLITE_READONLY": "the survey is read-only; work on a copy that you may write to",
        "SQLITE_CANTOPEN": "the survey cannot be opened; check the permissions of the file and its folder",
    }.items():
        if name.startswith(prefix):
            return text
    return f"the survey cannot be read or written ({error}); check the disk"


def _create(path: Path) -> None:
    """Build an empty survey under another name, so that no reader and no power cut meets half of one."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with Survey(path, _connect(partial)) as survey:
            _bring_up_to_date(survey, create=True)
        try:
            os.link(partial, path)  # unlike a rename, this cannot replace what another process has just made
        except OSError:  # that has happened, or the file system has no links
            if not path.exists():
                partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _connect(path: Path) -> sqlite3.Connection:
    address = path.resolve().as_uri()
    if path.exists() and not (os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)):
        # On a read-only medium SQLite cannot make its shared-memory file, and needs none without a log.
        address += "?mode=ro" if Path(f"{path}-wal").exists() else "?immutable=1"
    return sqlite3.connect(address, BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False, uri=True)


def _bring_up_to_date(survey: Survey, create: bool) -> None:
    if survey.value("PRAGMA application_id") != APPLICATION_ID:
        if not create or survey.value("SELECT count(*) FROM sqlite_master"):
            raise SistqcError(f"{survey.path}: this is not a sistqc survey; check the order of the arguments")
        survey.run("PRAGMA page_size = 16384")
        survey.run("PRAGMA journal_mode = WAL")
    version = survey.value("PRAGMA user_version")
    if version > SCHEMA_VERSION:
        raise SistqcError(
            f"{survey.path}: written by a newer sistqc (schema version {version}; "
            f"this one reads up to {SCHEMA_VERSION}); upgrade sistqc to open it"
        )
    if version < SCHEMA_VERSION:
        with survey.transaction():
            migrations.apply(Database(survey.connection, execute_plugins=False))
