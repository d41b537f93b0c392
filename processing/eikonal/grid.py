"""The box of cells that a slowness model fills."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Floats, Integers
from processing.errors import SistqcError

MAX_CELLS = 20_000_000
SNAP = 1e-6  # of a cell: a point this near to a grid line is on it


@dataclass(frozen=True)
class Grid:
    """Cells in 2D (along, up) or 3D (x, y, up). `origin` is the lowest corner, and `shape` counts cells."""

    origin: tuple[float, ...]
    spacing: tuple[float, ...]
    shape: tuple[int, ...]

    def __post_init__(self) -> None:
        if len(self.shape) not in (2, 3) or not len(self.origin) == len(self.spacing) == len(self.shape):
            raise SistqcError(f"travel times: {self}; give origin, spacing and shape for 2 or 3 axes")
        if (
            not np.isfinite([self.origin, self.spacing]).all()
            or min(self.spacing) <= 0
            or min(self.shape) < 1
        ):
            raise SistqcError(f"travel times: {self}; give a finite origin, and a positive spacing and shape")
        if (count := math.prod(map(int, self.shape))) > MAX_CELLS:
            raise SistqcError(f"travel times: {count} cells, and the limit is {MAX_CELLS}; use larger cells")

    def centres(self) -> tuple[Floats, ...]:
        """The coordinates of the cell centres along each axis."""
        axes = zip(self.origin, self.spacing, self.shape, strict=True)
        return tuple(start + step * (np.arange(count) + 0.5) for start, step, count in axes)


def locate(grid: Grid, points: ArrayLike) -> Floats:
    """The points counted in cells from the origin."""
    given = np.asarray(points, np.float64)
    if given.ndim != 2 or given.shape[1] != len(grid.shape):
        raise SistqcError(
            f"travel times: points of shape {given.shape}; give a row of {len(grid.shape)} coordinates for each"
        )
    places = (given - grid.origin) / grid.spacing
    outside = ~((places > -SNAP) & (places < np.add(grid.shape, SNAP))).all(axis=1)
    if outside.any():
        raise SistqcError(
            f"travel times: the point {given[outside][0].tolist()} is outside the grid; "
            "check its coordinates, or widen the grid"
        )
    return np.where(np.abs(places - places.round()) <= SNAP, places.round(), places)


def model_columns(grid: Grid, cells: Integers | None) -> tuple[Integers, int]:
    """The matrix column of each cell (-1 for none), and the number of columns."""
    if cells is None:
        return np.arange(math.prod(grid.shape), dtype=np.int32).reshape(grid.shape), math.prod(grid.shape)
    cells = np.asarray(cells)
    if cells.shape != tuple(grid.shape) or cells.dtype.kind not in "iu":
        raise SistqcError(f"travel times: `cells` must be whole numbers in an array of shape {grid.shape}")
    if cells.min() < -1 or cells.max() >= MAX_CELLS:
        raise SistqcError(
            f"travel times: `cells` must count from 0 to under {MAX_CELLS}, with -1 to drop one"
        )
    return cells.astype(np.int32), int(cells.max()) + 1
