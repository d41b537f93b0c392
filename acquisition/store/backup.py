"""Copying a survey while it is being recorded.

Raw blocks never change, so they go across in short reads. One last snapshot settles which of them belong,
and copies every other table.
"""

import os
import shutil
import sqlite3
from collections.abc import Callable
from pathlib import Path

from acquisition.store.opening import open_survey
from acquisition.store.survey import Survey, explain
from processing.errors import SistqcError

BATCH_BYTES = 16 * 2**20
BATCH_BLOCKS = 1000
SPARE_BYTES = 16 * 2**20
# An id can be used again once its block is deleted, so a block is known by its place as well.
_PLACES = "SELECT stream, end_sample, first_sample, id FROM {}.blocks"


def backup_survey(path: Path, copy: Path, on_step: Callable[[], None] | None = None) -> None:
    """Write one consistent, durable file. `on_step` is called for each raw block, outside any read."""
    with open_survey(path) as survey:
        _check_target(survey, copy)
        partial = copy.with_name(f".{copy.name}.{os.getpid()}.partial")
        try:
            partial.write_bytes(b"")
            _fill(survey, partial, on_step)
            _sync(partial)
            copy.touch(exist_ok=False)  # claims the name, also on a memory stick that has no hard links
            partial.replace(copy)
            _sync(copy.parent)
        except sqlite3.Error as error:
            raise SistqcError(f"{copy}: no copy was made: {explain(error)}") from error
        except OSError as error:
            raise SistqcError(f"{copy}: cannot be written ({error.strerror}); check the disk") from error
        finally:
            if partial.exists():
                partial.unlink()


def _check_target(survey: Survey, copy: Path) -> None:
    for name in (copy, Path(f"{copy}-wal")):  # SQLite would apply a stray log to the copy
        if os.path.lexists(name):
            raise SistqcError(f"{name}: exists already, and a backup overwrites nothing; choose another name")
    if not copy.parent.is_dir():
        raise SistqcError(f"{copy}: the folder {copy.parent} does not exist; create it first")
    pages = survey.value("PRAGMA page_count") - survey.value("PRAGMA freelist_count")
    needed, free = pages * survey.value("PRAGMA page_size") + SPARE_BYTES, shutil.disk_usage(copy.parent).free
    if needed > free:
        raise SistqcError(
            f"{copy}: the copy needs {needed / 1e6:,.0f} MB and {free / 1e6:,.0f} MB are free; "
            "make room or use another disk"
        )


def _fill(survey: Survey, partial: Path, on_step: Callable[[], None] | None) -> None:
    schema = survey.rows("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL ORDER BY rowid")
    schema = [row for row in schema if not row["name"].startswith("sqlite_")]
    marks = ("page_size", "application_id", "user_version")
    pragmas = [f"PRAGMA {name} = {survey.value(f'PRAGMA {name}')}" for name in marks]
    _execute(partial, pragmas + [row["sql"] for row in schema if row["type"] != "trigger"])
    survey.run("PRAGMA foreign_keys = OFF")
    survey.run("ATTACH ? AS copy", partial.resolve().as_uri())
    survey.run("PRAGMA copy.journal_mode = OFF")
    survey.run("PRAGMA copy.synchronous = OFF")
    _copy_blocks(survey, partial, on_step)
    ours, theirs = _PLACES.format("main"), _PLACES.format("copy")
    with survey.snapshot():
        survey.run(f"DELETE FROM copy.blocks WHERE id IN (SELECT id FROM ({theirs} EXCEPT {ours}))")
        late = f"SELECT id FROM ({ours} EXCEPT {theirs})"
        survey.run(f"INSERT INTO copy.blocks SELECT * FROM main.blocks WHERE id IN ({late})")
        for name in (row["name"] for row in schema if row["type"] == "table" and row["name"] != "blocks"):
            survey.run(f'INSERT INTO copy."{name}" SELECT * FROM main."{name}"')
    survey.run("DETACH copy")
    triggers = [row["sql"] for row in schema if row["type"] == "trigger"]
    _execute(partial, [*triggers, "PRAGMA journal_mode = WAL"])


def _copy_blocks(survey: Survey, partial: Path, on_step: Callable[[], None] | None) -> None:
    done, is_behind = 0, True
    while is_behind:
        count = size = 0
        with survey.snapshot():
            sizes = "SELECT id, length(data) FROM main.blocks WHERE id > ? ORDER BY id LIMIT 1"
            while is_behind and size < BATCH_BYTES and count < BATCH_BLOCKS:
                if is_behind := bool(found := survey.run(sizes, done).fetchall()):
                    done, size, count = found[0][0], size + found[0][1], count + 1
                    survey.run("REPLACE INTO copy.blocks SELECT * FROM main.blocks WHERE id = ?", done)
        _sync(partial)  # little and often: one large flush would hold up the recorder's own
        if on_step:
            for _ in range(count):
                on_step()


def _execute(path: Path, statements: list[str]) -> None:
    with Survey(path, sqlite3.connect(path, isolation_level=None)) as copy:
        copy.run("PRAGMA synchronous = OFF")
        for statement in statements:
            copy.run(statement).fetchall()


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
