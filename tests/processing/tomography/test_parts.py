import numpy as np
import pytest

from processing.layers import LayerModel, first_arrival_times
from processing.tomography.first_guess import from_level_shots
from processing.tomography.layered import layered_arrivals
from processing.tomography.smoothing import Smoothing
from processing.tomography.trade_off import solve
from tests.processing.tomography.earths import line


def exact_times(velocities, heights, offsets):
    """Layers 2 m thick, listed from the bottom."""
    count = len(velocities)
    model = LayerModel(tuple(2.0 * np.arange(count)), tuple(velocities[::-1]), (2000,) * count, 2.0 * count)
    pairs = zip(heights, offsets, strict=True)
    return np.concatenate([first_arrival_times(model, (0, 0, a), line([x], b)) for (a, b), x in pairs])


def test_layered_times_are_exact_and_lengths_are_their_derivatives():
    random = np.random.default_rng(0)
    velocities = random.uniform(1500, 5000, 20)
    heights, offsets = random.uniform(0, 40, (80, 2)), random.uniform(0, 90, 80)
    times, lengths = layered_arrivals(1 / velocities, 2.0, heights, offsets)
    np.testing.assert_allclose(times, exact_times(velocities, heights, offsets), rtol=1e-4)
    nudge = random.normal(0, 1e-9, 20)
    moved = layered_arrivals(1 / velocities + nudge, 2.0, heights, offsets)[0]
    np.testing.assert_allclose(moved - times, lengths @ nudge, atol=2e-10)


def test_the_first_guess_takes_head_waves_out():
    heights = np.arange(1.0, 120, 2)
    velocities = np.where(np.abs(heights - 60) < 10, 5000.0, 3000.0)
    ends, offsets = np.c_[heights, heights], np.full(60, 100.0)
    times = exact_times(velocities, ends, offsets)
    beside = np.abs(np.abs(heights - 60) - 20) < 5
    assert (offsets / times)[beside].min() > 3300
    np.testing.assert_allclose(1 / from_level_shots(heights, ends, offsets, times)[beside], 3000, rtol=0.02)


@pytest.mark.parametrize("power", [0, 1, 2])
def test_the_trade_off_agrees_with_a_dense_solution_and_meets_its_target(power):
    random = np.random.default_rng(0)
    matrix, model = random.normal(size=(200, 24)), random.normal(size=24)
    data = matrix @ model + random.normal(size=200)
    prior = Smoothing((6, 4), np.array([3.0, 1.0])).sharp(model, power)
    found, weight = solve(matrix, data, prior, 400, 1.0, 0.0)
    dense = np.linalg.solve(matrix.T @ matrix + weight * prior.precision.toarray(), matrix.T @ data)
    np.testing.assert_allclose(found, dense, atol=0.02)
    assert np.sum((data - matrix @ found) ** 2) == pytest.approx(400, rel=0.06)
