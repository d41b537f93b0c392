"""A table of two-way time and rms velocity."""

from pathlib import Path

import numpy as np

from acquisition.tables import Column, read_table
from processing.arrays import Floats

LATEST_S = 30.0
COLUMNS = (
    Column("time", "time", ("t", "t0", "twt", "two-way time")),
    Column("velocity", "velocity", ("v", "vrms", "rms velocity", "velocity rms", "stacking velocity")),
)


def read_rms_velocities(path: Path) -> Floats:
    """Rows of time (s) and velocity (m/s)."""
    table = read_table(path, COLUMNS)
    for row in np.flatnonzero(np.diff(table["time"]) <= 0)[:1]:
        raise table.fault(row + 1, "the time does not rise; give one velocity for each time, in order")
    for row in np.flatnonzero(table["time"] > LATEST_S)[:1]:
        raise table.fault(row, f"the time is past {LATEST_S:g} s; if it is in ms, head the column time_ms")
    return np.column_stack([table["time"], table["velocity"]])
