"""Child processes that are started again when they die, and that never outlive the daemon."""

import logging
import multiprocessing
import os
import signal
import sqlite3
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from acquisition.store.survey import explain
from processing.errors import SistqcError

logger = logging.getLogger("sistqc")

CONTEXT = multiprocessing.get_context("spawn")  # a fork would inherit the recorder's ports and locks
RESTART_EVERY_S = 1.0


class _Formatter(logging.Formatter):
    """The journal adds its own time, and reads a leading <N> as the priority."""

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        if "JOURNAL_STREAM" not in os.environ:
            return f"{time.strftime('%H:%M:%S', time.gmtime(record.created))} {text}"
        priority = 3 if record.levelno >= logging.ERROR else 4 if record.levelno >= logging.WARNING else 6
        return "\n".join(f"<{priority}>{line}" for line in text.splitlines())


def start_logging() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logger.setLevel(logging.INFO)


def _run(target: Callable[..., None], arguments: tuple[Any, ...]) -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which stops things in order
    os.environ.pop("NOTIFY_SOCKET", None)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    start_logging()
    try:
        target(*arguments)
    except (SistqcError, sqlite3.OperationalError) as error:
        logger.error("%s", explain(error) if isinstance(error, sqlite3.Error) else error)
        sys.exit(1)


class Child:
    def __init__(self, name: str, target: Callable[..., None], *arguments: Any) -> None:
        self.name = name
        self.restarts = 0
        self._call = target, arguments
        self._start()

    def _start(self) -> None:
        self._started_at = time.monotonic()
        self.process = CONTEXT.Process(target=_run, args=self._call, name=self.name, daemon=True)
        self.process.start()

    @property
    def is_due(self) -> bool:
        """Whether it has died, and it is time to try again."""
        return not self.process.is_alive() and time.monotonic() - self._started_at > RESTART_EVERY_S

    def keep_alive(self) -> None:
        if self.is_due:
            logger.warning("The %s ended (status %s); starting it again", self.name, self.process.exitcode)
            self.restarts += 1
            self.process.close()
            self._start()

    def stop(self) -> None:
        """Children hold nothing that is not in the survey, so they need no notice."""
        self.process.kill()
        self.process.join()
