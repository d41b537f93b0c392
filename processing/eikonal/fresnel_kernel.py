"""The weights in the Fresnel volumes of one sensor."""

import numpy as np

from processing.arrays import Floats, Integers
from processing.kernels import kernel

THINNEST = 0.25  # of the time to cross a cell: a volume with less detour would fall between the cell centres
SLICE_CELLS = 2  # along the ray
RUN = 32  # cells that are tested together, in vector instructions


@kernel()
def weigh_volumes(
    near: Floats,
    far: Floats,
    which: Integers,
    times: Floats,
    crossed: Floats,
    half_period: float,
    slowness: Floats,
    columns: Integers,
    width: int,
) -> tuple[Floats, Integers, Integers]:
    """The (data, indices, row starts) of a row for each field `far[which]`, whose pair is `crossed` cells apart."""
    inside, weights, along = np.empty(near.size, np.int64), np.empty(near.size), np.empty(near.size)
    row, starts = np.zeros(width), np.zeros(len(which) + 1, np.int32)
    data, indices, used = np.empty(0, np.float32), np.empty(0, np.int32), 0
    for pair in range(len(which)):
        other, time, count = far[which[pair]], times[pair], 0
        detour = max(half_period, THINNEST * time / max(crossed[pair], 1.0))
        limit = time + detour
        while time > 0 and not count:
            for begin in range(0, near.size, RUN):
                one, two, hits, bound = (
                    near[begin : begin + RUN],
                    other[begin : begin + RUN],
                    0,
                    np.float32(limit),
                )
                for cell in range(one.size):
                    hits += one[cell] + two[cell] < bound
                for cell in range(one.size if hits else 0):
                    total = one[cell] + two[cell]
                    if total < bound:
                        inside[count], weights[count], along[count] = (
                            begin + cell,
                            bound - total,
                            one[cell] / total,
                        )
                        count += 1
            limit += limit - time  # widened only if even the sensors' own cells lie outside it

        # Slices overlap as triangles, so that their edges leave no stripes.
        slices = max(1, int(crossed[pair] / SLICE_CELLS))
        held = np.zeros(slices + 2)
        for entry in range(count):
            at, part = along[entry] * slices, weights[entry] * slowness[inside[entry]]
            held[int(at)] += part * (1 - (at - int(at)))
            held[int(at) + 1] += part * (at - int(at))
        shares = 0.0
        for at_slice in range(slices + 1):
            if held[at_slice] > 0:
                share = 0.5 if at_slice in (0, slices) else 1.0
                held[at_slice], shares = share / held[at_slice], shares + share

        if used + count > data.size:
            data = np.concatenate((data, np.empty(used + count, np.float32)))
            indices = np.concatenate((indices, np.empty(used + count, np.int32)))
        for entry in range(count):
            at, column = along[entry] * slices, columns[inside[entry]]
            scale = held[int(at)] * (1 - (at - int(at))) + held[int(at) + 1] * (at - int(at))
            if column >= 0:
                if row[column] == 0:
                    indices[used], used = column, used + 1
                row[column] += weights[entry] * scale * time / shares
        for entry in range(starts[pair], used):
            data[entry], row[indices[entry]] = row[indices[entry]], 0.0
        starts[pair + 1] = used
    return data[:used].copy(), indices[:used].copy(), starts
