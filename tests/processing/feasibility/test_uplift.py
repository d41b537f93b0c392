import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import j0, j1

from processing.feasibility import Elasticity, Nuclei, uplift, uplift_map

ROCK = Elasticity(5e9, 0.25, 0.9)
BULK, SHEAR = 5e9 / 1.5, 5e9 / 2.5
WIDE = 2 * 0.75 * 0.9 / (BULK + 4 / 3 * SHEAR) * 1e6 * 20  # over 20 m of reservoir with no edge, at 1 MPa


def geertsma(radius, depth, distance):
    ratio = radius / depth
    return (
        WIDE
        * ratio
        * quad(lambda k: j1(k * ratio) * j0(k * distance / depth) * np.exp(-k), 0, 40, limit=900)[0]
    )


def cells(x, y, dx, dy, pressure=1e6, depth=650.0):
    x, y, depth, dx, dy, dz, pressure = (
        v.ravel() for v in np.broadcast_arrays(x, y, depth, dx, dy, 20.0, pressure)
    )
    return Nuclei.from_cells(x, y, depth, (dx, dy, dz), pressure)


@pytest.mark.parametrize("radius", [30, 650, 2000, 10_000])
def test_a_disc_is_geertsmas(radius):
    distances = np.array([0, 0.5, 1, 1.3]) * radius
    found = uplift(Nuclei.from_disc(radius, 650, 20, 1e6), ROCK, 0.6 * distances, 0.8 * distances)
    assert found[0] == pytest.approx(WIDE * (1 - 650 / np.hypot(650, radius)), rel=1e-4)
    np.testing.assert_allclose(found, [geertsma(radius, 650, distance) for distance in distances], rtol=1e-3)


def test_a_disc_of_square_cells_far_from_the_origin_is_too():
    axis = np.arange(-1190.0, 1200, 20)
    inside = np.hypot(axis, axis[:, None]) < 1000
    ground = uplift_map(cells(axis + 355_000, axis[:, None] + 5_817_000, 20.0, 20.0, -1e6 * inside), ROCK)
    assert ground.peak_m == pytest.approx(-geertsma(1000, 650, 0), rel=0.003)
    assert ground.peak_at == pytest.approx((355_000, 5_817_000), abs=1)
    assert ground.area_above(geertsma(1000, 650, 1200)) == pytest.approx(np.pi * 1200**2, rel=0.03)


def test_one_long_cell_is_divided_and_lifts_by_its_solid_angle():
    channel = cells(0.0, 0.0, 420.0, 5000.0)
    solid_angle = 4 * np.arctan(210 * 2500 / (650 * np.linalg.norm([210, 2500, 650])))
    assert uplift_map(channel, ROCK).peak_m == pytest.approx(WIDE * solid_angle / (2 * np.pi), rel=0.005)


def test_a_narrow_peak_is_found_on_a_wide_map():
    nuclei = cells(np.array([0, 7130.0, 30_000]), 0.0, 10.0, 10.0, np.array([1e6, 3e6, 1e6]), 100.0)
    assert uplift_map(nuclei, ROCK).peak_at == pytest.approx((7130, 0), abs=1)
