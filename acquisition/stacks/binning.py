"""Placing stacked traces on a grid, from their line numbers, their positions, or both."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats, Integers
from processing.errors import SistqcError

MOST_BINS_PER_TRACE = 20
SHARPEST_BEND = np.radians(60)  # of a section; a sharper one starts a volume's next line
OFF_GRID = 0.5  # of a bin
NO_POSITIONS = "the trace headers give no positions in metres or feet; give the bin size with --spacing"


@dataclass(frozen=True)
class Bins:
    """Each trace's row and column, the numbers of the rows and the columns, and (rows, columns, 2) positions."""

    rows: Integers
    columns: Integers
    inlines: Integers
    crosslines: Integers
    places: Floats


def bin_traces(
    inlines: Integers, crosslines: Integers, cdps: Integers, places: Floats | None, spacing: Floats | None
) -> Bins:
    """`spacing`, between inlines and between crosslines, replaces `places`: inlines then run east."""
    if spacing is None and places is None:
        raise SistqcError(NO_POSITIONS)
    # Along a line cut from a volume, one of the two numbers never repeats.
    if all(1 < len(np.unique(numbers)) < len(numbers) for numbers in (inlines, crosslines)):
        return _volume(inlines, crosslines, places, spacing)
    numbers = next((n for n in (crosslines, inlines, cdps) if len(np.unique(n)) == len(n)), None)
    inline = inlines[:1] if not np.ptp(inlines) else np.ones(1, np.int64)
    if spacing is not None or places is None:
        if numbers is None and np.ptp(cdps):
            raise SistqcError("several traces share a CDP number; stack them first")
        columns, labels = _axis(np.arange(1, len(cdps) + 1) if numbers is None else numbers)
        assert spacing is not None
        grid = np.c_[_distances(labels, spacing[1]), np.zeros(len(labels))]
        return Bins(np.zeros_like(columns), columns, inline, labels, grid[None])
    if len(np.unique(places, axis=0)) < len(places):
        raise SistqcError(
            "several traces share a position; stack them first, or give --spacing if they are stacked"
        )
    order = np.arange(len(places)) if numbers is None else np.argsort(numbers)
    hops = np.diff(places[order], axis=0)
    headings = hops / _lengths(hops)[:, None]
    if ((headings[1:] * headings[:-1]).sum(axis=1) < np.cos(SHARPEST_BEND)).any():
        return _unnumbered(places, hops)
    return _section(places, order, numbers, inline)


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=1))


def _check_size(bins: float, traces: int) -> None:
    if bins > MOST_BINS_PER_TRACE * traces:
        raise SistqcError(f"{traces:,} traces are scattered over {bins:,.0f} bins; correct the trace headers")


def _axis(numbers: Integers) -> tuple[Integers, Integers]:
    """Each number's place in the evenly spaced run that holds them all, and that run."""
    step = int(np.gcd.reduce(numbers - numbers.min()))
    _check_size(np.ptp(numbers) / step, len(numbers))
    return (numbers - numbers.min()) // step, np.arange(numbers.min(), numbers.max() + 1, step)


def _distances(labels: Integers, spacing: float) -> Floats:
    """Counted from number 1, so that two stacks agree wherever each begins."""
    return np.asarray((labels - 1) / (labels[1] - labels[0]) * spacing)


def _section(places: Floats, order: Integers, numbers: Integers | None, inline: Integers) -> Bins:
    """The line may bend. A hop of several spacings leaves empty bins."""
    hops = _lengths(np.diff(places[order], axis=0))
    spacing = hops[hops < 1.5 * np.median(hops)].mean()
    along = np.r_[0, np.cumsum(np.round(hops / spacing))].astype(np.int64)
    if (np.diff(along) == 0).any():
        raise SistqcError("the traces are unevenly spaced; bin them, or give --spacing")
    _check_size(along[-1], len(along))
    every = np.arange(along[-1] + 1)
    grid = np.column_stack([np.interp(every, along, part) for part in places[order].T])
    labels = (
        every + 1 if numbers is None else np.interp(every, along, numbers[order]).round().astype(np.int64)
    )
    return Bins(np.zeros_like(along), along[np.argsort(order)], inline, labels, grid[None])


def _unnumbered(places: Floats, hops: Floats) -> Bins:
    """A rectangular grid without line numbers, written a line at a time."""
    lengths = _lengths(hops)
    near = hops[np.abs(lengths / np.median(lengths) - 1) < 0.25]
    if not len(near):
        raise SistqcError("the traces are unevenly spaced; bin them, or give --spacing")
    step = (near * np.sign(near @ near[0])[:, None]).mean(axis=0)
    size = np.linalg.norm(step)
    offsets = places - places[0]
    sideways = offsets @ np.array([-step[1], step[0]]) / size
    ordered = np.sort(sideways)
    lines = np.split(ordered, np.flatnonzero(np.diff(ordered) > size / 4) + 1)
    if len(lines) < 2:
        raise SistqcError("the traces are not in order along their line; sort them, or number them by CDP")
    gaps = np.diff([line.mean() for line in lines])
    rows = np.round(sideways / gaps[gaps < 1.5 * gaps.min()].mean()).astype(np.int64)
    columns = np.round(offsets @ step / size**2).astype(np.int64)
    return _volume(rows - rows.min() + 1, columns - columns.min() + 1, places, None)


def _volume(inlines: Integers, crosslines: Integers, places: Floats | None, spacing: Floats | None) -> Bins:
    (rows, row_labels), (columns, column_labels) = _axis(inlines), _axis(crosslines)
    _check_size(len(row_labels) * len(column_labels), len(rows))
    if len(np.unique(rows * len(column_labels) + columns)) < len(rows):
        raise SistqcError("several traces share an inline and a crossline; stack them first")
    if spacing is not None:
        axes = np.meshgrid(_distances(column_labels, spacing[1]), _distances(row_labels, spacing[0]))
        return Bins(rows, columns, row_labels, column_labels, np.stack(axes, axis=-1))
    assert places is not None
    terms = np.c_[rows, columns, np.ones(len(rows))]
    fit = np.linalg.lstsq(terms, places - places[0], rcond=None)[0]
    sizes, misfits = _lengths(fit[:2]), _lengths(terms @ fit + places[0] - places)
    if misfits.max() > OFF_GRID * sizes.max() or abs(np.linalg.det(fit[:2])) <= 0.01 * sizes.max() ** 2:
        raise SistqcError(
            f"the positions form no regular grid (trace {misfits.argmax() + 1:,} fits worst); "
            "correct the headers, or give --spacing"
        )
    indices = np.moveaxis(np.indices((len(row_labels), len(column_labels))), 0, -1)
    return Bins(rows, columns, row_labels, column_labels, indices @ fit[:2] + fit[2] + places[0])
