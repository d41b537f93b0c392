"""Inverting the delays between two surveys for the change in the ground (after Götz 2014, 3.5 and 4.8)."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from processing.arrays import Floats
from processing.errors import SistqcError
from processing.timelapse.change import Change
from processing.timelapse.compact import ROUNDING, Compactness
from processing.timelapse.delays import Delays, working_errors_s
from processing.timelapse.forward import Forward, within_grid
from processing.timelapse.statics import Statics
from processing.timelapse.step import Linear, solve
from processing.tomography import Tomogram

MIN_PAIRS = 10
MAX_ITERATIONS = 8
# No delay is modelled better than this share of the travel time, nor than this share of itself.
TIME_SHARE = 3e-4
DELAY_SHARE = 0.1
LARGEST_CHANGE = 0.7  # in ln(slowness): a factor of two
DAMP = 0.7


def invert_change(
    delays: Delays,
    baseline: Tomogram,
    start: Change | None = None,
    max_iterations: int = MAX_ITERATIONS,
    on_step: Callable[[], object] = lambda: None,
) -> Change:
    used = np.isfinite(delays.delays_s) & within_grid(delays, baseline)
    used &= (delays.baseline_sources != delays.baseline_receivers).any(axis=1)
    if used.sum() < MIN_PAIRS:
        raise SistqcError(
            f"only {used.sum()} pairs have a delay within the baseline's tomogram, and {MIN_PAIRS} are needed; "
            "check that both surveys have the same coordinates"
        )
    delays = delays.select(used)
    forward = Forward(delays, baseline)
    observed_s = delays.delays_s - forward.moved_s
    noise_s = np.hypot(working_errors_s(delays), TIME_SHARE * np.median(forward.times_s))
    statics = Statics(delays, forward.climbs, noise_s)
    offset_m = float(np.median(np.linalg.norm(delays.receivers - delays.sources, axis=1)))
    change, values = _resume(start, baseline), np.zeros(statics.matrix.shape[1])
    for iteration in range(max_iterations):
        predicted_s, kernel = forward.linearise(change)
        errors_s = np.hypot(noise_s, DELAY_SHARE * predicted_s)
        by_error = sparse.diags_array(1 / errors_s, dtype=np.float32)
        weighted = by_error @ kernel
        if not iteration:
            penalty = Compactness(baseline.grid, offset_m, weighted)
        target = (observed_s - predicted_s) / errors_s + weighted @ change
        problem = Linear(target, weighted, by_error @ statics.matrix, statics.sizes(observed_s - predicted_s))
        roundings = ROUNDING * (np.geomspace(5, 1, 5) if change.any() else np.geomspace(50, 1, 8))
        found, values = solve(problem, penalty, change, values, roundings, iteration >= 3)
        change = np.clip(
            change + (DAMP if change.any() else 1) * (found - change), -LARGEST_CHANGE, LARGEST_CHANGE
        )
        on_step()
    predicted_s = forward.delays_s(change)
    statics_s = statics.matrix @ values + forward.moved_s
    by_pair = np.full((4, len(used)), np.nan)
    by_pair[:, used] = predicted_s, statics_s, delays.delays_s - predicted_s - statics_s, errors_s
    coverage = kernel.sum(axis=0).reshape(baseline.grid.shape) / baseline.slowness
    return Change(baseline, change.reshape(baseline.grid.shape), coverage, *by_pair, forward.frequency_hz)


def _resume(start: Change | None, baseline: Tomogram) -> Floats:
    """The earlier change, from whatever grid it had."""
    if start is None:
        return np.zeros(baseline.slowness.size)
    points = start.baseline.to_grid(baseline.domain.to_world(baseline.domain.centres()))
    return np.asarray(start.log_ratio[start.baseline.domain.nearest(points)].ravel())
