"""Reading a deviation survey."""

from pathlib import Path

import numpy as np

from acquisition.tables import Column, Table, read_table
from acquisition.tables.units import UNITS, plain
from processing.arrays import Floats
from processing.errors import SistqcError
from processing.geometry.wells import Stations, Well, station_fault

MAX_STATIONS = 100_000
MAX_DEPTH_M = 20_000
# Listed depths are rounded, and may come from a cruder method than minimum curvature.
TVD_TOLERANCE_M, TVD_TOLERANCE_SHARE = 0.5, 0.002
LENGTHS = UNITS["length"]
COLUMNS = (
    Column("measured_depth", "length", ("md", "depth", "dept", "mdkb", "mdrt", "meas depth", "ahd")),
    Column("inclination", "angle", ("inc", "incl", "deviation", "dev", "devi", "drift", "hole angle")),
    Column(
        "azimuth",
        "angle",
        (
            "azi",
            "azim",
            "az",
            "azm",
            "hazi",
            "bearing",
            "direction",
            "azimuth grid",
            "grid azimuth",
            "azim gn",
        ),
        may_be_empty=True,
    ),
    Column(
        "vertical_depth",
        "length",
        ("tvd", "tvdkb", "tvdrt", "true vertical depth"),
        required=False,
        may_be_empty=True,
    ),
)


def read_deviation(path: Path | str, unit: str | None = None) -> Stations:
    """The stations for a `Well`. `unit` is that of the depths, for a table that names none."""
    if unit is not None and plain(unit) not in LENGTHS:
        raise SistqcError(f"{path}: {unit!r:.40} is not a unit of length; use m or ft")
    table = read_table(path, COLUMNS)
    if len(table) > MAX_STATIONS:
        raise SistqcError(f"{path}: more than the limit of {MAX_STATIONS:,} stations; thin them out")
    stated = table.units.get("measured_depth")
    if unit and stated and LENGTHS[plain(unit)].name != stated:
        raise SistqcError(f"{path}: its depths are headed {stated}, but {unit} was given; leave the unit out")
    unit = stated or unit or table.units.get("vertical_depth", "m")
    depths, inclinations = _metres(table, "measured_depth", unit), table["inclination"]
    for row in np.flatnonzero(depths > MAX_DEPTH_M).tolist():
        raise table.fault(row, f"deeper than the limit of {MAX_DEPTH_M:,} m; check the unit")
    for row in np.flatnonzero(np.isnan(table["azimuth"]) & (inclinations != 0)).tolist():
        raise table.fault(row, "the well is inclined here but has no azimuth; fill it in or delete the row")
    values = np.column_stack([depths, inclinations, np.nan_to_num(table["azimuth"])])
    rows = np.flatnonzero(np.append(True, np.diff(values, axis=0).any(axis=1)))  # runs repeat their tie-in
    stations = tuple(map(tuple, values[rows].tolist()))
    if fault := station_fault(stations):
        raise table.fault(rows[fault[0]], fault[1])
    if "vertical_depth" in table:
        computed = -Well((0, 0, 0), stations).positions(depths)[:, 2]
        _check_vertical_depths(table, depths, _metres(table, "vertical_depth", unit), computed)
    return stations


def _metres(table: Table, name: str, unit: str) -> Floats:
    return table[name] if name in table.units else table[name] * LENGTHS[plain(unit)].to_si


def _check_vertical_depths(table: Table, depths: Floats, listed: Floats, computed: Floats) -> None:
    """The listed depths may have either sign and, if the wellhead has a row, another datum."""
    if depths[0] == 0:
        listed = listed - np.nan_to_num(listed[0])
    misses = np.abs(np.abs(listed) - np.abs(computed))
    for row in np.flatnonzero(misses > TVD_TOLERANCE_M + TVD_TOLERANCE_SHARE * depths).tolist():
        raise table.fault(
            row,
            f"the vertical depth is listed as {abs(listed[row]):.2f} m, but the angles give "
            f"{abs(computed[row]):.2f} m; check the units and the rows down to here, or delete that column",
        )
