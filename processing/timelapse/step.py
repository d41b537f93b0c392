"""One linear step: the compact change and the statics that best explain the delays, with the rays held still."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from processing.arrays import Floats
from processing.timelapse.compact import Compactness

# In errors: beyond this a residual, or a static, loses weight.
OUTLIER = 2.0
GRADIENT_STEPS = 15
NOISE_DRAWS = 8


@dataclass(frozen=True)
class Linear:
    """delays ≈ kernel @ change + statics @ values, with every row divided by its error."""

    delays: Floats
    kernel: sparse.csr_array
    statics: sparse.csr_array
    sizes: Floats

    def noise(self) -> Floats:
        """Seeded draws of the noise, and of the statics, that is left to pull on a change once statics are fitted."""
        random = np.random.default_rng(0)
        scaled = self.statics @ sparse.diags_array(self.sizes)
        draws = random.standard_normal((scaled.shape[0], NOISE_DRAWS))
        draws += scaled @ random.standard_normal((scaled.shape[1], NOISE_DRAWS))
        normal = sparse.csc_array(scaled.T @ scaled + sparse.eye_array(scaled.shape[1]))
        return np.asarray(draws - scaled @ splu(normal, "MMD_AT_PLUS_A").solve(scaled.T @ draws))


def robust_weights(misses: Floats, settled: bool) -> Floats:
    """Huber's while the plume itself is still a large residual; then Cauchy's, which lets go of blunders."""
    return np.asarray((1 + (misses / OUTLIER) ** 2) ** (-1.0 if settled else -0.5))


def solve(
    problem: Linear, penalty: Compactness, change: Floats, values: Floats, roundings: Floats, settled: bool
) -> tuple[Floats, Floats]:
    """The change and the statics, by least squares that are reweighted once for each of `roundings`."""
    cells = len(change)
    matrix = sparse.hstack([problem.kernel, problem.statics], format="csr", dtype=np.float32)
    unknowns = np.r_[change, values]
    for rounding in roundings:
        weights = robust_weights(problem.delays - matrix @ unknowns.astype(np.float32), settled)
        prior = penalty.precision(unknowns[:cells], rounding)
        held = robust_weights(unknowns[cells:] / problem.sizes, settled) / problem.sizes**2
        unknowns = _least_squares(problem, matrix, weights, prior, held, unknowns)
    return unknowns[:cells], unknowns[cells:]


def _least_squares(
    problem: Linear,
    matrix: sparse.csr_array,
    weights: Floats,
    prior: sparse.csr_array,
    held: Floats,
    start: Floats,
) -> Floats:
    """Conjugate gradients, preconditioned by the exact inverses for the prior and for the statics."""
    statics = problem.statics.T @ sparse.diags_array(weights) @ problem.statics + sparse.diags_array(held)
    factors = splu(
        sparse.block_diag([prior, statics], format="csc"),
        "MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    precision = sparse.block_diag([prior, sparse.diags_array(held)], format="csr")
    transposed, single = matrix.T, weights.astype(np.float32)

    def curvature(vector: Floats) -> Floats:
        return np.asarray(transposed @ (single * (matrix @ vector.astype(np.float32))) + precision @ vector)

    misses = weights * (problem.delays - matrix @ start.astype(np.float32))
    pull = transposed @ misses.astype(np.float32) - precision @ start
    normal, inverse = (
        LinearOperator(precision.shape, one, dtype=float) for one in (curvature, factors.solve)
    )
    return np.asarray(start + cg(normal, pull, M=inverse, maxiter=GRADIENT_STEPS)[0])
