"""One linear inversion, with the weight of the smoothing chosen along the way."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh_tridiagonal

from processing.arrays import Floats
from processing.tomography.smoothing import Prior

MAX_VECTORS = 150
CHECK_EVERY = 10
CONVERGED = 0.003  # the share by which the objective may still fall between checks
TRIAL_WEIGHTS = np.logspace(1, -10, 441)  # times the largest eigenvalue


def solve(
    matrix: sparse.csr_array | Floats, data: Floats, prior: Prior, target: float, caution: float, least: float
) -> tuple[Floats, float]:
    """The m that minimises |d - A m|² + λ mᵀ R m, and the largest λ at which |d - A m|² reaches `target`.

    Lanczos vectors of R⁻¹AᵀA serve every λ at once (a hybrid method: O'Leary and Simmons 1981). Where the target
    could be reached only by fitting noise, λ stops at `caution` times its most likely value (MacKay 1992).
    It is never below `least`.
    """
    transposed, count = matrix.T, min(MAX_VECTORS, matrix.shape[1], len(data))
    vectors, duals = np.empty((2, count, matrix.shape[1]))  # a dual is R times its vector
    diagonal, norms = np.empty((2, count))
    dual, previous = transposed @ data, np.inf
    found: Floats = np.zeros(0)
    weight = 1.0
    for size in range(count + 1):
        vector = prior.covariance(dual)
        norm = np.sqrt(max(float(vector @ dual), 0.0))
        spent = size == count or norm <= (1e-12 * diagonal[0] if size else 0)
        if size and (spent or size % CHECK_EVERY == 0):
            found, weight, objective = _choose(diagonal[:size], norms[:size], data, target, caution, least)
            if abs(previous - objective) < CONVERGED * objective:
                break
            previous = objective
        if spent:
            break
        norms[size], vectors[size], duals[size] = norm, vector / norm, dual / norm
        dual = transposed @ (matrix @ vectors[size])
        diagonal[size] = vectors[size] @ dual
        for _ in range(2):  # rounding would bring back directions that are already known
            dual -= (vectors[: size + 1] @ dual) @ duals[: size + 1]
    return found @ vectors[: len(found)], weight


def _choose(
    diagonal: Floats, norms: Floats, data: Floats, target: float, caution: float, least: float
) -> tuple[Floats, float, float]:
    """The solution's coefficients, λ and the objective."""
    values, rotation = eigh_tridiagonal(diagonal, norms[1:], lapack_driver="stev")
    values, projections = np.maximum(values, 0), norms[0] * rotation[0]
    weights = values[-1] * TRIAL_WEIGHTS[:, None]
    solutions = projections / (values + weights)
    objectives = np.maximum(data @ data - solutions @ projections, 1e-12 * (data @ data))
    misfits = objectives - weights[:, 0] * (solutions**2).sum(axis=1)
    likeliest = np.argmin(len(data) * np.log(objectives) + np.log1p(values / weights).sum(axis=1))
    allowed = weights[:, 0] >= min(max(caution * weights[likeliest, 0], least), weights[0, 0])
    chosen = min(np.sum(misfits > target), allowed.sum() - 1)
    return rotation @ solutions[chosen], float(weights[chosen, 0]), float(objectives[chosen])
