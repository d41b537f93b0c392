import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy.integrate import cumulative_trapezoid
from scipy.spatial import geometric_slerp

from processing.errors import SistqcError
from processing.geometry import Well


def test_without_stations_a_well_is_vertical():
    assert Well((1, 2, 30)).positions([-5, 0, 600]).tolist() == [[1, 2, 35], [1, 2, 30], [1, 2, -570]]


def test_a_quarter_circle_is_exact_and_runs_straight_on():
    length = 50 * np.pi
    well = Well((0, 0, 0), ((length, np.pi / 2, np.pi / 2),))
    angles = np.linspace(0, np.pi / 2, 9)
    circle = 100 * np.column_stack([1 - np.cos(angles), 0 * angles, -np.sin(angles)])
    np.testing.assert_allclose(well.positions(100 * angles), circle, atol=1e-10)
    np.testing.assert_allclose(well.positions([-2, length + 7]), [[0, 0, 2], [107, 0, -100]], atol=1e-10)


def test_a_skew_arc_equals_its_integrated_tangent():
    well = Well((0, 0, 0), ((0, np.pi / 6, 0), (80, np.pi / 3, -np.pi / 2)))
    depths = np.linspace(0, 80, 2001)
    tangents = geometric_slerp([0, 0.5, -(0.75**0.5)], [-(0.75**0.5), 0, -0.5], depths / 80)
    expected = cumulative_trapezoid(tangents, depths, axis=0, initial=0)
    np.testing.assert_allclose(well.positions(depths), expected, atol=1e-5)


def test_it_is_stored_as_json():
    codec, well = TypeAdapter(Well), Well((355200.123, 5817800.456, 35), ((10, 0.1, 2.0),))
    assert codec.validate_json(codec.dump_json(well)) == well


def test_a_reversal_is_refused():
    with pytest.raises(SistqcError, match=r"station 2 .* turns by 180"):
        Well((0, 0, 0), ((10, 0, 0), (20, np.pi, 0)))
