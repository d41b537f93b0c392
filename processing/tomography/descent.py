"""Gauss-Newton steps that resist blunders and never make the model worse."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from processing.arrays import Booleans, Floats
from processing.tomography.smoothing import Prior
from processing.tomography.trade_off import solve

BLUNDER_DEVIATIONS = 3.5
AMBITION = 0.2  # a step aims to leave no less than this share of the misfit, lest it outrun its rays
CLOSE_ENOUGH = 0.08  # to the χ² of 1
SETTLED = 0.015  # a step that gains a smaller share of the objective is the last
SHORTEST_STEP = 0.05


@dataclass(frozen=True)
class Trial:
    """A model, the times that it predicts, and their derivatives."""

    parameters: Floats
    times_s: Floats
    jacobian: sparse.csr_array | Floats


@dataclass(frozen=True)
class Problem:
    """`prior` is asked anew at each step, with the departure from `reference`. `chi2` is the misfit to reach."""

    times_s: Floats
    errors_s: Floats
    predict: Callable[[Floats], Trial]
    reference: Floats
    prior: Callable[[Floats], Prior]
    chi2: float = 1.0
    caution: float = 1.0

    def misses(self, trial: Trial) -> Floats:
        return (self.times_s - trial.times_s) / self.errors_s


def spread(values: Floats) -> float:
    """The standard deviation about zero, of the values that are no outliers."""
    return 1.4826 * float(np.median(np.abs(values)))


def blunder_limit(misses: Floats, chi2: float = 1.0) -> float:
    return BLUNDER_DEVIATIONS * max(spread(misses), chi2**0.5, 1e-6)


def are_blunders(misses: Floats) -> Booleans:
    return np.abs(misses) > blunder_limit(misses)


def loss(misses: Floats, limit: float) -> float:
    """Σ r² within the limit c, and c² (1 + 2 ln |r/c|) beyond it: the wilder a pick, the less it pulls."""
    sizes = np.abs(misses)
    return float(np.sum(np.minimum(sizes, limit) ** 2 + 2 * limit**2 * np.log(np.maximum(sizes / limit, 1))))


def descend(
    problem: Problem, trial: Trial, iterations: int, on_step: Callable[[int, float], object] | None = None
) -> Trial:
    """Improve on `trial`. Each step aims at the smoothest model that fits (Constable et al. 1987)."""
    length, idle = 1.0, 0
    for iteration in range(iterations):
        misses, departure = problem.misses(trial), trial.parameters - problem.reference
        limit = blunder_limit(misses, problem.chi2)
        weights = limit / np.maximum(np.abs(misses), limit)
        sound = weights == 1
        chi2 = float(np.mean(misses[sound] ** 2))
        target = sound.sum() * max(problem.chi2, AMBITION * chi2) + (~sound).sum() * limit**2
        matrix = sparse.diags_array(weights / problem.errors_s) @ trial.jacobian
        prior = problem.prior(departure)
        aim, weight = solve(matrix, weights * misses + matrix @ departure, prior, target, problem.caution)
        before = loss(misses, limit) + weight * departure @ (prior.precision @ departure)
        while True:
            moved = departure + length * (aim - departure)
            better = problem.predict(problem.reference + moved)
            misses = problem.misses(better)
            gain = 1 - (loss(misses, limit) + weight * moved @ (prior.precision @ moved)) / max(
                before, 1e-300
            )
            if gain > 0:
                break
            length /= 2.5
            if length < SHORTEST_STEP:
                return trial
        trial, chi2 = better, float(np.mean(misses[~are_blunders(misses)] ** 2))
        if on_step:
            on_step(iteration + 1, chi2)
        idle = idle + 1 if gain < SETTLED else 0
        if idle > 1 or (chi2 < problem.chi2 + CLOSE_ENOUGH and gain < 3 * SETTLED and problem.chi2):
            break
        length = min(1.0, 1.6 * length)
    return trial
