"""How long a large table of picks takes to read."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from acquisition.tables import Column, read_table
from benchmarks.common import Row, best_time

ROWS = 100_000
POSITIONS = ("source_x", "source_y", "receiver_x", "receiver_y")
COLUMNS = (Column("file", "text"), *(Column(name, "length") for name in POSITIONS), Column("time", "time"))


def run() -> Iterator[Row]:
    values = np.random.default_rng(0).uniform(0, 5000, (ROWS, 5))
    lines = [";".join(["file", *POSITIONS, "time_ms"])]
    lines += [";".join(["shot", *(f"{value:.3f}" for value in row)]) for row in values]
    text = "\n".join(lines)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "picks.csv")
        for form, change in {"commas": (";", ","), "semicolons and decimal commas": (".", ",")}.items():
            path.write_text(text.replace(*change))
            seconds = best_time(partial(read_table, path, COLUMNS))
            yield Row(f"Read a table of {ROWS:,} rows with {form}", f"{seconds:.2f} s", target="about 1 s")
