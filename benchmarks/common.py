"""What every benchmark shares: the result row, a timer and the reference data."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

REFERENCE = Path(os.environ.get("SISTQC_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))


@dataclass(frozen=True)
class Row:
    """One line of the table. Each module's `run()` yields these."""

    what: str
    ours: str
    peer: str = ""
    ratio: str = ""
    accuracy: str = ""
    target: str = ""


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
