"""Fast marching with stencils that each lie inside one cell, face or edge.

A cell's stencil is Vidale's (1988, 1990): |grad T| = s, with the gradient taken at its centre from all its corners,
which is second-order. Faces and edges take the least slowness beside them, which carries head waves (Podvin and
Lecomte 1991). The source's curvature is factored out by solving |grad T| = s |grad r|, with the same differences
for the distance r as for T, so that a uniform medium is exact.
"""

import math

import numpy as np

from processing.arrays import Floats, Integers
from processing.eikonal.heap import drop_first, rise
from processing.eikonal.lattice import FAST, Lattice, Place, distance, flat_index, from_source, touching
from processing.kernels import kernel

DONE = -1  # in place of a heap slot
EVERY_LEVEL = (0, 2**31)
LATER = 1 + 1e-12  # times rise strictly, so that a ray can always find its way down


@kernel(fastmath=FAST)
def _solve(known: Place, weight: Place, square: float) -> float:
    """The t for which sum of ((t + known) * weight)^2 = square, or inf unless every term is upwind."""
    a = weight[0] ** 2 + weight[1] ** 2 + weight[2] ** 2
    b = known[0] * weight[0] ** 2 + known[1] * weight[1] ** 2 + known[2] * weight[2] ** 2
    c = (known[0] * weight[0]) ** 2 + (known[1] * weight[1]) ** 2 + (known[2] * weight[2]) ** 2 - square
    if b * b < a * c:
        return math.inf
    t = (math.sqrt(b * b - a * c) - b) / a
    return t if t + min(known[0], known[1], known[2]) >= 0 else math.inf


@kernel()
def _square(t: float, known: Place, weight: Place) -> float:
    return (
        ((t + known[0]) * weight[0]) ** 2
        + ((t + known[1]) * weight[1]) ** 2
        + ((t + known[2]) * weight[2]) ** 2
    )


@kernel()
def _face(values: Floats, node: int, a: int, b: int) -> Place:
    """The differences along two axes over a face, with `node` counted as equal to its neighbour `node + a`."""
    side, far = values[node + b] - values[node + a], values[node + a + b] - values[node + a]
    return side - far, -side - far, side - far


@kernel()
def _cube(values: Floats, node: int, a: int, b: int, c: int) -> Place:
    """The same along three axes over a cell."""
    base = values[node + a]
    vb, vc, far = values[node + b] - base, values[node + c] - base, values[node + a + b + c] - base
    ab, ac, bc = values[node + a + b] - base, values[node + a + c] - base, values[node + b + c] - base
    return vb + vc + bc - ab - ac - far, vc + ac - vb - ab - bc - far, vb + ab - vc - ac - bc - far


@kernel(fastmath=FAST)
def march(
    lattice: Lattice, slowness: Floats, source: Place, levels: tuple[int, int], wanted: Integers, slack: float
) -> tuple[Floats, Floats]:
    """The time and the distance from the source at each node.

    It keeps within the `levels` of the last axis. If any nodes are `wanted`, it stops `slack` seconds after the last of them.
    """
    size = slowness.size
    times, radii, slots = np.full(size, np.inf), np.empty(size), np.zeros(size, np.int32)
    keys, nodes, count = np.empty(size), np.empty(size, np.int32), 0
    stride, step, solid = lattice.stride, lattice.step, len(lattice.shape) == 3

    first, last = touching(source)
    for i in range(first[0], last[0]):
        for j in range(first[1], last[1]):
            for k in range(first[2], last[2]):
                for corner in range(1 << len(lattice.shape)):
                    index = (i + (corner & 1), j + (corner >> 1 & 1), k + (corner >> 2))
                    node, place = (
                        flat_index(lattice, index),
                        (float(index[0]), float(index[1]), float(index[2])),
                    )
                    if slowness[flat_index(lattice, (i, j, k))] == np.inf:
                        continue
                    time = from_source(lattice, slowness, (i, j, k), source, place)[0]
                    if time < times[node]:
                        count += slots[node] == 0
                        times[node], radii[node] = time, distance(lattice, source, place)
                        rise(keys, nodes, slots, slots[node] or count, node, time)

    waiting, stop = 0, np.inf
    while count and keys[1] <= stop:
        now, done = keys[1], np.int64(nodes[1])
        drop_first(keys, nodes, slots, count)
        slots[done], count = DONE, count - 1
        while waiting < wanted.size and slots[wanted[waiting]] == DONE:
            waiting, stop = waiting + 1, now + slack if waiting + 1 == wanted.size else np.inf
        i = int((done + 0.5) / stride[0])
        j = int((done - i * stride[0] + 0.5) / stride[1]) if solid else done - i * stride[0]
        k = done - i * stride[0] - j * stride[1] if solid else 0
        if not levels[0] <= (k if solid else j) <= levels[1]:
            continue
        # The axes take turns as `a`, the one along which a neighbour is updated.
        sa, sb, sc = stride[0], stride[1] if solid else 1, 1 if solid else 0
        ha, hb, hc = step
        xa, xb, xc = (i - source[0]) * ha, (j - source[1]) * hb, (k - source[2]) * hc
        for _ in range(len(lattice.shape)):
            for way in (-1, 1):
                node, a = done + way * sa, -way * sa
                if slots[node] == DONE:
                    continue
                cell = min(node, done)
                least = min(
                    slowness[cell], slowness[cell - sb], slowness[cell - sc], slowness[cell - sb - sc]
                )
                if least == np.inf:
                    continue
                if not slots[node]:
                    radii[node] = math.sqrt((xa + way * ha) ** 2 + xb * xb + xc * xc)
                outward = radii[node] - radii[done]
                delay = least * ha
                if abs(xb) < hb and abs(xc) <= hc and outward > 0:
                    # Abreast of the source, the wave enters the cell between its corners.
                    delay = min(delay, outward * slowness[cell - sb * (xb > 0) - sc * (xc > 0)])
                for side in range(2 * len(lattice.shape) - 2):
                    su, sv, hu, hv, xv = (sb, sc, hb, hc, xc) if side < 2 else (sc, sb, hc, hb, xb)
                    b = su if side & 1 else -su
                    if slots[node + b] != DONE or slots[done + b] != DONE:
                        continue
                    face = cell + min(b, 0)
                    known, weight = _face(times, node, a, b), (0.5 / ha, 0.5 / hu, 0.0)
                    square = min(slowness[face], slowness[face - sv]) ** 2
                    if abs(xv) <= hv and outward > 0:
                        curved = _square(outward, _face(radii, node, a, b), weight)
                        beside = square if xv == 0 else slowness[face - sv * (xv > 0)] ** 2
                        square = min(square, beside * curved)
                    if square == np.inf:
                        continue
                    delay = min(delay, _solve(known, weight, square))
                    for c in (-sv, sv):
                        if not solid or side >= 2 or slots[node + c] != DONE or slots[node + b + c] != DONE:
                            continue
                        inside = slowness[face + min(c, 0)]
                        if slots[done + c] != DONE or slots[done + b + c] != DONE or inside == np.inf:
                            continue
                        weight = (0.25 / ha, 0.25 / hu, 0.25 / hv)
                        curved = _square(outward, _cube(radii, node, a, b, c), weight)
                        delay = min(
                            delay, _solve(_cube(times, node, a, b, c), weight, inside * inside * curved)
                        )
                time = max(now + delay, now * LATER)
                if time < times[node]:
                    count += slots[node] == 0
                    times[node] = time
                    rise(keys, nodes, slots, slots[node] or count, node, time)
            if solid:
                sa, sb, sc, ha, hb, hc, xa, xb, xc = sb, sc, sa, hb, hc, ha, xb, xc, xa
            else:
                sa, sb, ha, hb, xa, xb = sb, sa, hb, ha, xb, xa
    return times, radii
