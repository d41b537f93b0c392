"""Reading picked traces and time-depth tables, and writing results with the steps that made them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.csv_output import write_csv
from acquisition.output import replacing
from acquisition.picks import read_travel_times
from acquisition.picks.reading import TIME_COLUMNS
from acquisition.sections import Section, read_section
from acquisition.store.survey import is_database
from acquisition.tables import Column, read_table
from api.cli.common import current_survey, progress
from processing.arrays import Array
from processing.errors import SistqcError
from processing.picking import pick_first_breaks
from processing.travel_times import TravelTimes
from processing.vsp import VelocityProfile

SEGY = (".sgy", ".segy")
TABLES = (".csv", ".npz")
DEPTH = Column("depth", "length", ("receiver depth", "tvd", "md", "z"))


@contextmanager
def naming(*paths: Path | None) -> Iterator[None]:
    """Put the files' names in front of a fault."""
    try:
        yield
    except SistqcError as fault:
        raise SistqcError(f"{' and '.join(str(path) for path in paths if path)}: {fault}") from None


def check_output(out: Path, suffixes: Sequence[str], *inputs: Path | None) -> None:
    if out.suffix.lower() not in suffixes:
        raise SistqcError(f"{out}: the name must end in {', '.join(suffixes)}")
    if any(path and path.resolve() == out.resolve() for path in inputs):
        raise SistqcError(f"{out}: this is an input, and would be lost; choose another name")


def read_picked(path: Path) -> Section:
    """A survey with its picks, or a seismic file picked record by record."""
    if is_database(path):
        with current_survey(path):
            pass
        return read_section(path)
    section = read_section(path)
    picks_s, records = section.picks_s.copy(), np.unique(section.records)
    with progress("Picking", len(records)) as step:
        for record in records:
            rows = section.records == record
            picks_s[rows] = pick_first_breaks(section.gather.select(rows)).time_s
            step()
    return replace(section, picks_s=picks_s)


def read_first_arrivals(path: Path, offset_m: float | None) -> TravelTimes:
    """With an offset, the file is a table of depth and time in a vertical well."""
    if offset_m is not None:
        if is_database(path) or path.suffix.lower() in SEGY:
            raise SistqcError(f"{path}: it has its own positions; leave --offset out")
        if not np.isfinite(offset_m):
            raise SistqcError(f"--offset is {offset_m}; give a distance in metres")
        table = read_table(path, [DEPTH, TIME_COLUMNS[0]])
        zeros = np.zeros(len(table))
        ends = np.c_[zeros + offset_m, zeros, zeros], np.c_[zeros, zeros, -table["depth"]]
        return TravelTimes(*ends, table["time"], zeros + np.nan)
    if path.suffix.lower() in SEGY:
        section = read_picked(path)
        gather = section.gather
        return TravelTimes(gather.sources, gather.receivers, section.picks_s, np.full(len(gather), np.nan))
    if is_database(path):
        with current_survey(path):
            pass
    try:
        return read_travel_times(path)
    except SistqcError as fault:
        hint = "; for a table of depth and time, give --offset" if "source_x and" in str(fault) else ""
        raise SistqcError(f"{fault}{hint}") from None


def read_time_depth(path: Path) -> VelocityProfile:
    """The table that `vsp velocities`, `vsp sonic` or `vsp dix` wrote."""
    table = read_table(path, [DEPTH, Column("vertical_time", "time", ("one way time", "owt"))])
    rows = np.flatnonzero(table["depth"] > 0)
    depth, time_s = table["depth"][rows], table["vertical_time"][rows]
    if not len(rows):
        raise SistqcError(f"{path}: it has no depth below 0; depths count downwards")
    for row in rows[(np.diff(depth, prepend=0) <= 0) | (np.diff(time_s, prepend=0) <= 0)].tolist():
        raise table.fault(row, "depth and time must both rise; make the table with `sistqc vsp velocities`")
    return VelocityProfile.of(depth, time_s)


def write_result(
    out: Path, columns: Mapping[str, Array], steps: Sequence[str], more: Mapping[str, Array] | None = None
) -> None:
    """An npz file of the columns, `more` and the steps, or a CSV table with its steps in NAME.steps.txt."""
    if out.suffix.lower() == ".npz":
        arrays: dict[str, Any] = {**columns, **(more or {}), "steps": np.array(steps)}
        with replacing(out) as partial, partial.open("wb") as file:
            np.savez_compressed(file, **arrays)
        return
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    with replacing(out.with_suffix(".steps.txt")) as partial:
        partial.write_text("".join(f"{step}\n" for step in steps), encoding="utf-8")
        write_csv(out, list(columns), (dict(zip(columns, row, strict=True)) for row in rows))
