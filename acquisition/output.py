"""Writing files so that a failure leaves nothing half-written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from processing.errors import SistqcError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name beside `path`, which takes its place only if the block succeeds."""
    if path.is_dir():
        raise SistqcError(f"{path}: this is a folder; give the name of a file")
    if not path.parent.is_dir():
        raise SistqcError(f"{path}: the folder {path.parent} does not exist; create it first")
    if path.is_file():
        with path.open("rb") as existing:
            if existing.read(16) == b"SQLite format 3\0":
                raise SistqcError(f"{path}: this is a survey, and would be lost; choose another name")
    elif path.exists():  # a pipe or a terminal, which must not be renamed over
        yield path
        return
    partial = path.with_name(f".{path.stem}.{os.getpid()}.partial{path.suffix}")
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        raise SistqcError(f"{path}: cannot be written ({error.strerror or error})") from error
    finally:
        partial.unlink(missing_ok=True)
