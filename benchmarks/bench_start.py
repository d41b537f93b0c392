"""How long the command line takes to answer."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.common import Row, best_time

REPEATS = 10


def _time(*command: str | Path) -> float:
    return best_time(partial(subprocess.run, command, check=True, capture_output=True), REPEATS)


def run() -> Iterator[Row]:
    bare = _time(sys.executable, "-c", "pass")
    ours = _time(Path(sys.executable).with_name("sistqc"), "--help")
    peer = f"{bare:.3f} s (python -c pass)"
    yield Row("sistqc --help", f"{ours:.3f} s", peer, f"{ours / bare:.1f} times as long", target="0.3 s")
