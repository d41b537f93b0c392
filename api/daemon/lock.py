"""One daemon to a survey."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from processing.errors import SistqcError


@contextmanager
def recording_lock(survey: Path) -> Iterator[None]:
    """The lock is on a file beside the survey, and goes with the process however that ends."""
    path = Path(f"{survey.resolve()}.lock")
    try:
        file = path.open("a")
    except OSError as error:
        raise SistqcError(f"{survey}: cannot record here ({error.strerror}); check the folder") from None
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # A daemon that was just leaving may have taken this file away, and a third made another.
            is_ours = os.path.samestat(os.fstat(file.fileno()), path.stat())
        except (BlockingIOError, FileNotFoundError):
            is_ours = False
        if not is_ours:
            raise SistqcError(f"{survey}: another sistqc is recording to it; stop that one first")
        try:
            yield
        finally:
            path.unlink(missing_ok=True)
