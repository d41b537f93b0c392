from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.sparse.csgraph import dijkstra

from processing.errors import SistqcError
from processing.layers import KETZIN, LayerModel, Rays, first_arrival_times

TWO = LayerModel((0, 20), (1000, 3000), (2000, 2000))
depths = st.integers(0, 1600).map(lambda half: half / 2)


def test_a_uniform_earth_gives_straight_rays_even_at_utm_coordinates():
    source = np.array([355_000.0, 5_817_000.0, -10.0])
    steps = np.array([[30, 40, 0], [0, 0, -70], [3, -4, 12], [1000, 0, -1e-3]])
    arrival = Rays(LayerModel((0,), (2000,), (2000,)), source, source + steps).transmitted()
    lengths = np.linalg.norm(steps, axis=1)
    np.testing.assert_allclose(arrival.time_s, lengths / 2000, rtol=1e-10)
    np.testing.assert_allclose(arrival.direction, steps / lengths[:, None], atol=1e-8)


def test_the_head_wave_overtakes_the_direct_wave_as_the_textbook_says():
    offsets = np.arange(0.0, 200, 5)
    intercept = 2 * 20 * np.sqrt(1 / 1000**2 - 1 / 3000**2)
    times = first_arrival_times(TWO, (0, 0, 0), [(x, 0, 0) for x in offsets])
    np.testing.assert_allclose(times, np.minimum(offsets / 1000, offsets / 3000 + intercept), atol=1e-12)


def test_there_is_no_head_wave_inside_the_critical_distance():
    critical = 2 * 20 * np.tan(np.arcsin(1 / 3))
    (head,) = Rays(TWO, (0, 0, 0), [(critical - 0.01, 0, 0), (critical + 0.01, 0, 0)]).head_waves()
    assert np.isfinite(head.time_s).tolist() == [False, True]
    np.testing.assert_allclose(head.direction[1], [1 / 3, 0, np.sqrt(8) / 3])


def test_a_head_wave_runs_along_the_underside_of_the_anhydrite():
    expected = 100 / 5250 + (5 + 10) * np.sqrt(1 / 3150**2 - 1 / 5250**2)
    assert first_arrival_times(KETZIN, (0, 0, -570), [(100, 0, -575)]) == pytest.approx([expected])


def test_the_transmitted_ray_takes_the_least_time():
    best = minimize_scalar(lambda x: np.hypot(x, 15) / 1000 + np.hypot(80 - x, 30) / 3000, bounds=(0, 80))
    assert first_arrival_times(TWO, (0, 0, -5), [(0, 80, -50)]) == pytest.approx([best.fun], rel=1e-9)


def test_a_reflection_comes_from_the_mirror_image_and_only_on_the_same_side():
    times = Rays(TWO, (0, 0, -5), [(30, 0, -10), (30, 0, -25)]).reflected(20).time_s
    assert times == pytest.approx([np.hypot(30, 25) / 1000, np.inf])


def test_ketzin_times_match_the_shortest_paths_through_a_graph():
    levels = [530, 545, 565, 600, 630, 648, 700, 710]
    x = np.linspace(0, 100, 201)
    cost = np.zeros((len(levels), len(x), len(levels), len(x)))
    apart = np.abs(x - x[:, None])
    for row, depth in enumerate(levels):
        cost[row, :, row] = apart / KETZIN.velocity_at(np.array([depth - 0.1, depth + 0.1])).max()
    for row, (upper, lower) in enumerate(pairwise(levels)):
        cost[row, :, row + 1] = np.hypot(apart, lower - upper) / KETZIN.velocity_at(np.array(upper))
    starts = np.arange(len(levels)) * len(x)
    graph = dijkstra(cost.reshape(len(levels) * len(x), -1), directed=False, indices=starts)[:, starts + 200]
    ours = [first_arrival_times(KETZIN, (0, 0, -z), [(100, 0, -depth) for depth in levels]) for z in levels]
    assert np.all(ours <= graph + 1e-12)
    np.testing.assert_allclose(ours, graph, atol=2e-6)


@given(depths, depths, st.floats(0, 2000))
def test_times_are_reciprocal_and_bounded_by_the_extreme_velocities(one, other, offset):
    (there,) = first_arrival_times(KETZIN, (0, 0, -one), [(offset, 0, -other)])
    assert first_arrival_times(KETZIN, (offset, 0, -other), [(0, 0, -one)]) == pytest.approx([there])
    distance = np.hypot(offset, one - other)
    assert distance / 5250 - 1e-12 <= there <= distance / 2350 + 1e-12


def test_a_slowed_range_delays_a_vertical_ray_by_its_own_thickness():
    ray = (0, 0, -600), [(0, 0, -700)]
    delay = first_arrival_times(KETZIN.slowed(640, 655, 20), *ray) - first_arrival_times(KETZIN, *ray)
    assert delay == pytest.approx([(8 / 3030 + 7 / 2920) * 0.25])


def test_depths_count_from_the_surface():
    raised = LayerModel(TWO.tops, TWO.velocities, TWO.densities, surface_elevation=34)
    assert first_arrival_times(raised, (0, 0, 34), [(0, 0, -16)]) == pytest.approx([0.03])


@pytest.mark.parametrize(
    "make",
    [
        lambda: LayerModel((0, 10), (1000,), (2000,)),
        lambda: LayerModel((0, 10, 5), (1, 2, 3), (1, 1, 1)),
        lambda: LayerModel((0,), (np.nan,), (2000,)),
        lambda: KETZIN.slowed(650, 630, 10),
        lambda: KETZIN.slowed(630, 650, 100),
        lambda: Rays(KETZIN, (0, 0, np.nan), [(1, 0, 0)]),
        lambda: Rays(KETZIN, (0, 0, 0), [(1, 0)]),
    ],
)
def test_nonsense_is_refused(make):
    with pytest.raises(SistqcError):
        make()
