"""Reading a LAS file: its header with lasio, and its rows with a check that each is whole."""

import io
import logging
import re
import warnings
from typing import Any

import numpy as np

from acquisition.tables.units import UNITS, plain
from acquisition.wells.curves import CURVES, Curve
from processing.arrays import Floats
from processing.errors import SistqcError

logger = logging.getLogger(__name__)
MAX_HEADER_LINES, MAX_LINE_LENGTH = 5_000, 20_000
DATA_SECTION = re.compile(r"^[ \t]*~(A|Log_Data).*\n", re.IGNORECASE | re.MULTILINE)
Written = tuple[Curve, str, Floats, str]  # with its name, values and unit as the file has them


def is_las(text: str) -> bool:
    return re.search(r"^[ \t]*~[VWC]", text[:100_000], re.IGNORECASE | re.MULTILINE) is not None


def read_las(text: str, label: str) -> tuple[Floats, list[Written]]:
    """Depths in metres, and the curves that may be sonic or density, the better ones first."""
    start = DATA_SECTION.search(text)
    if start is None or not text[start.end() :].strip():
        raise SistqcError("no data below a line ~A; the file is cut short, so copy it again")
    header_lines = text.count("\n", 0, start.end())
    if header_lines > MAX_HEADER_LINES or max(map(len, text.split("\n"))) > MAX_LINE_LENGTH:
        raise SistqcError(
            f"more than the limit of {MAX_HEADER_LINES:,} header lines or {MAX_LINE_LENGTH:,} characters "
            "a line; export fewer curves"
        )
    header = _header(text[: start.end()])
    wrapped = "WRAP" in header.version and str(header.version["WRAP"].value).upper().startswith("Y")
    rows = _rows(text[start.end() :], header_lines + 1, len(header.curves), wrapped)
    depths = _depths(header, rows, label)
    names = [plain(item.original_mnemonic) for item in header.curves]
    return depths, [
        (curve, item.original_mnemonic, _column(header, rows, i), item.unit)
        for curve in CURVES
        for mnemonic in map(plain, curve.mnemonics.split())
        for i, item in enumerate(header.curves)
        if i and names[i].startswith(mnemonic) and _is_variant(names[i][len(mnemonic) :], item.unit, curve)
    ]


def _is_variant(suffix: str, unit: str, curve: Curve) -> bool:
    """Runs and edits are named like DT_2 or RHOB_ED. Their unit must vouch for them."""
    known = re.fullmatch(r"\d+|ed|edit|edited|cor|corr|final|raw|log", suffix)
    return not suffix or (known is not None and plain(unit) in UNITS[curve.kind])


def _header(text: str) -> Any:
    import lasio  # slow to import, and seldom needed

    logging.getLogger("lasio").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            return lasio.read(io.StringIO(text), ignore_header_errors=True, ignore_data=True)
    except Exception as error:  # lasio lets errors of many types through
        raise SistqcError(f"the LAS header cannot be read ({error!r:.100}); export the log again") from None


def _rows(data: str, first_line: int, width: int, wrapped: bool) -> list[tuple[int, list[str]]]:
    """Each depth's line and cells. Counting them here keeps a lost cell from shifting all that follow."""
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(data.split("\n"), first_line):
        line = line.strip()
        if line.startswith("~"):
            break
        if not line or line.startswith("#"):
            continue
        cells = line.split()
        if len(cells) != width or "," in line:
            cells = _cells(line)
        if wrapped and rows and len(rows[-1][1]) < width:
            rows[-1][1].extend(cells)
        else:
            rows.append((number, cells))
    for number, cells in rows:
        if len(cells) != width:
            raise SistqcError(
                f"line {number}: {len(cells)} values for {width} curves; mend or delete the row"
            )
    return rows


def _cells(line: str) -> list[str]:
    """Cells may be parted by commas, have decimal commas, be quoted, or run together before a minus sign."""
    if "," in line and ("." in line or ", " in line or len(line.split()) == 1):
        return line.split(",")
    return re.findall(r'"[^"]*"|\S+', re.sub(r"(?<=\d)-(?=\d+\.)", " -", line.replace(",", ".")))


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _column(header: Any, rows: list[tuple[int, list[str]]], index: int) -> Floats:
    values = np.array([_number(cells[index]) for _, cells in rows])
    null = _number(header.well["NULL"].value) if "NULL" in header.well else np.nan
    return np.where((values == null) & (index > 0), np.nan, values)


def _depths(header: Any, rows: list[tuple[int, list[str]]], label: str) -> Floats:
    if not rows:
        raise SistqcError("no data below the line ~A; export the log again")
    items = {item.mnemonic: item for item in header.well}
    start, stop = items.get("STRT"), items.get("STOP")
    unit = header.curves[0].unit or (start.unit if start is not None else "")
    if plain(unit) not in UNITS["length"]:
        raise SistqcError(f"the first curve has the unit {unit!r:.40}; it must be the depth, in M or FT")
    depths = _column(header, rows, 0)
    for row in np.flatnonzero(~(np.abs(depths) < 1e9)):
        raise SistqcError(f"line {rows[row][0]}: the depth is not a number; mend or delete the row")
    steps = np.diff(depths)
    for row in np.flatnonzero(steps * np.sign(np.sign(steps).sum()) < 0):
        raise SistqcError(f"line {rows[row + 1][0]}: the depth turns back; keep one pass of the tool")
    if stop is not None and stop.unit.lower() == unit.lower():
        last, slack = _number(stop.value), 2 * np.abs(steps).max(initial=0)
        if last > 0 and not depths.min() - slack <= last <= depths.max() + slack:
            logger.warning("%s ends at %g, not at its STOP of %g; is it cut short?", label, depths[-1], last)
    return depths * UNITS["length"][plain(unit)].to_si
