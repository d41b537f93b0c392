"""The QC worker as a process, and the watch that the daemon keeps on it."""

import ctypes
import logging
import os
import sqlite3
import time
from collections import Counter
from pathlib import Path

from acquisition.settings import Processing
from acquisition.store import Survey, open_survey
from acquisition.store.results import Outcome, next_waiting, store_outcome
from acquisition.store.succession import successor, trail
from api.daemon.children import CONTEXT, Child

logger = logging.getLogger("sistqc")

POLL_S = 0.01
WARM_UP_LIMIT_S = 600.0
ATTEMPTS = 2


class Pulse(ctypes.Structure):
    """What the worker is doing: the record (0 for none), the survey's place in the trail, and since when."""

    _fields_ = (
        ("record", ctypes.c_int64),
        ("survey", ctypes.c_int64),
        ("since", ctypes.c_double),
        ("ready", ctypes.c_bool),
    )


def work_forever(path: Path, settings: Processing, pulse: Pulse, follow: bool) -> None:
    from qc.warm_up import warm_up  # only this process loads numba
    from qc.worker import Worker

    os.nice(5)
    warm_up(settings)
    pulse.since, pulse.ready = time.monotonic(), True
    following: Path | None = path
    pulse.survey = 0
    while following:
        with open_survey(following, durable=False) as survey:
            worker, seen = Worker(survey), None
            while True:
                pulse.since, pulse.record = time.monotonic(), 0
                try:
                    if seen == (seen := survey.value("SELECT max(id) FROM changes") or 0):
                        time.sleep(POLL_S)
                    elif record := next_waiting(survey):
                        pulse.record, seen = record, None
                        worker.process(record)
                    elif follow and (following := successor(survey)):
                        break
                except sqlite3.OperationalError:  # a full disk or a long lock: the record stays in the queue
                    seen = None
                    time.sleep(1.0)
        pulse.survey += 1


class WorkerWatch:
    """Restarts a worker that crashes or hangs. A record that does this to it twice is set aside."""

    def __init__(self, path: Path, settings: Processing, timeout_s: float, follow: bool = True) -> None:
        self._path, self._timeout_s = path, timeout_s
        self._pulse = CONTEXT.RawValue(Pulse, 0, 0, time.monotonic(), False)
        self._failures: Counter[tuple[int, int]] = Counter()
        self._hung = False
        self.child = Child("QC worker", work_forever, path, settings, self._pulse, follow)

    def status(self) -> dict[str, object]:
        state = "starting" if not self._pulse.ready else "working" if self._pulse.record else "idle"
        return {"state": state, "restarts": self.child.restarts, "pid": self.child.process.pid}

    def check(self) -> None:
        pulse = self._pulse
        if time.monotonic() - pulse.since > (self._timeout_s if pulse.ready else WARM_UP_LIMIT_S):
            self._hung = True
            self.child.process.kill()
        if not self.child.is_due:
            return
        if pulse.record:
            self._failures[pulse.survey, pulse.record] += 1
            if self._failures[pulse.survey, pulse.record] >= ATTEMPTS:
                self._set_aside(trail(self._path)[pulse.survey], pulse.record)
        pulse.record, pulse.since, pulse.ready, self._hung = 0, time.monotonic(), False, False
        self.child.keep_alive()

    def _set_aside(self, path: Path, record: int) -> None:
        status = self.child.process.exitcode
        how = f"hung for over {self._timeout_s:g} s" if self._hung else f"crashed (status {status})"
        try:
            with open_survey(path) as survey:
                _fail(survey, record, f"QC {how} on it, at each of {ATTEMPTS} attempts")
        except sqlite3.OperationalError as error:
            logger.error("Record %d could not be set aside: %s", record, error)


def _fail(survey: Survey, record: int, reason: str) -> None:
    [row] = survey.rows("SELECT * FROM records WHERE id = ?", record)
    store_outcome(survey, row, Outcome(failure=reason))
