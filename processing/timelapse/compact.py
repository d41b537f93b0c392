"""What is expected of a change before any delay is seen: that it is small in extent, flat-lying and even."""

from functools import reduce

import numpy as np
from scipy import ndimage, sparse

from processing.arrays import Floats
from processing.eikonal import Grid

# As shares of the distance from source to receiver: an edge costs as much as a body this wide, or this thick.
WIDTH = 0.25
THICKNESS = 0.02
# The cost of a change, edges aside, in standard deviations of the pull that noise has on it.
SIGNIFICANCE = 0.4
# In ln(slowness): the corner of |m| is rounded over this much.
ROUNDING = 2e-4
# Once a change stands out, what exceeds this share of its peak costs little more, and so is not shrunk.
RELIEF = 0.3
LEAST_RELIEF = 0.005


class Compactness:
    """The penalty c Σ (|m| + L |dm/dx| + H |dm/dz|): an L1 norm with total variation (Rudin et al. 1992).

    c is set by back-projecting noise, so that noise alone does not pay for a body.
    """

    def __init__(self, grid: Grid, offset_m: float, weighted: sparse.csr_array, noise: Floats) -> None:
        """`weighted` holds the derivatives of the delays over their errors, and `noise` columns of noise in them."""
        lengths = offset_m * np.append(np.full(len(grid.shape) - 1, WIDTH), THICKNESS) / grid.spacing
        steps = [_steps(grid.shape, axis) for axis in range(len(lengths))]
        self._terms = sparse.vstack([sparse.eye_array(weighted.shape[1]), *steps], format="csr")
        counts = [weighted.shape[1], *(step.shape[0] for step in steps)]
        pulls = (weighted.T @ noise.astype(np.float32)).reshape(*grid.shape, -1)
        power = np.mean(ndimage.gaussian_filter(pulls, [*(lengths / 2), 0]) ** 2, axis=-1)
        usual = float(np.sqrt((power**2).sum() / power.sum()))
        self._costs = SIGNIFICANCE * usual * np.repeat([1, *lengths], counts)

    def precision(self, change: Floats, rounding: float) -> sparse.csr_array:
        """R such that mᵀ R m / 2 has the penalty's slope at `change`.

        |m| costs less where the change has stood out (Candès, Wakin and Boyd 2008). Edges keep their price, or a
        layer would grow ever thinner and stronger.
        """
        weights = self._costs / np.hypot(self._terms @ change, rounding)
        weights[: len(change)] /= 1 + np.abs(change) / max(RELIEF * float(np.abs(change).max()), LEAST_RELIEF)
        return sparse.csr_array(self._terms.T @ sparse.diags_array(weights) @ self._terms)


def _steps(shape: tuple[int, ...], axis: int) -> sparse.csr_array:
    """The differences between neighbouring cells along one axis."""
    factors = [sparse.eye_array(count, format="csr") for count in shape]
    factors[axis] = factors[axis][1:] - factors[axis][:-1]
    return sparse.csr_array(reduce(sparse.kron, factors))
