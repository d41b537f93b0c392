"""Sensitivities spread over the first Fresnel volume."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from processing.arrays import Floats, Integers
from processing.eikonal.fields import whole_field
from processing.eikonal.fresnel_kernel import weigh_volumes
from processing.eikonal.grid import Grid, model_columns
from processing.eikonal.medium import Medium, groups, in_parallel, pair_up
from processing.eikonal.rays import join_rows, pair_times
from processing.errors import SistqcError

FIELD_BYTES = 2**27  # for the block of time fields held at once
MAX_ENTRIES = 50_000_000  # of 8 bytes each, and twice that while the rows are put in order


def fresnel_sensitivities(
    grid: Grid,
    slowness: ArrayLike,
    sources: ArrayLike,
    receivers: ArrayLike,
    frequency_hz: float,
    cells: Integers | None = None,
) -> tuple[Floats, csr_array]:
    """The times, and float32 G[pair, cell] in metres, with G s = t (Götz 2014, 3.5).

    A cell whose detour dt = T_source + T_receiver - t is under half a period has the weight 1 - 2 f dt
    (Watanabe et al. 1999). Each slice across the volume is scaled to carry its own share of t, as a ray's would.
    `cells`, in the grid's shape, gives the column that each cell adds to, or -1 to drop it.
    """
    if not 0 < frequency_hz < np.inf:
        raise SistqcError(f"travel times: a frequency of {frequency_hz} Hz; give a positive one")
    pairs = pair_up(grid, slowness, sources, receivers)
    medium, (columns, width) = pairs.medium, model_columns(grid, cells)
    columns, flat = columns.ravel()[medium.owner].ravel(), medium.cells(medium.slowness).ravel()
    times = pair_times(pairs)
    spans = np.linalg.norm((pairs.starts[pairs.start] - pairs.ends[pairs.end]) * medium.lattice.step, axis=1)
    crossed = spans / max(grid.spacing)
    blocks: list[tuple[Integers, csr_array]] = []
    sizes: list[int] = []

    def weigh_fan(held: Integers, far: Floats, members: Integers) -> None:
        near = _centre_times(medium, pairs.starts[pairs.start[members[0]]])
        which = np.searchsorted(held, pairs.end[members])
        rows = weigh_volumes(
            near, far, which, times[members], crossed[members], 0.5 / frequency_hz, flat, columns, width
        )
        sizes.append(rows[0].size)
        if sum(sizes) > MAX_ENTRIES:
            raise SistqcError(
                f"travel times: the Fresnel volumes hold over {MAX_ENTRIES} cells in all; use larger cells, or rays"
            )
        blocks.append((members, csr_array(rows, shape=(len(members), width))))

    for block in groups(pairs.end // max(1, FIELD_BYTES // (4 * flat.size))):
        held = np.unique(pairs.end[block])
        fans = [block[members] for members in groups(pairs.start[block])]
        in_parallel(partial(weigh_fan, held, _centre_fields(medium, pairs.ends[held])), fans)
    return times, join_rows(blocks, width)


def _centre_fields(medium: Medium, sources: Floats) -> Floats:
    fields = np.empty((len(sources), medium.owner.size), np.float32)

    def solve(source: Integers) -> None:
        fields[source] = _centre_times(medium, sources[source])

    in_parallel(solve, np.arange(len(sources)))
    return fields


def _centre_times(medium: Medium, source: Floats) -> Floats:
    """The time from a source to each cell, as the mean over its corners; inf in the air."""
    times = medium.nodes(whole_field(medium, source)[0])
    for _ in range(times.ndim):
        times = np.moveaxis(times[1:] + times[:-1], 0, -1) / 2
    return np.where(np.isfinite(medium.cells(medium.slowness)), times, np.inf).astype(np.float32).ravel()
