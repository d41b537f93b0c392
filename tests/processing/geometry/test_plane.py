import numpy as np
import pytest

from processing.errors import SistqcError
from processing.geometry import fit_plane

UTM = np.array([3355200.123, 5817800.456, 0])
LINE = np.linspace(0, 100, 51)
SCATTER = np.random.default_rng(1).normal(0, 0.7, 51)
HILL = 25 * np.sin(LINE / 30)


def points(x, y, z):
    return np.column_stack(np.broadcast_arrays(x, y, z)).astype(float)


def well(x, y, lean_x=0.0, lean_y=0.0):
    return points(x + lean_x * LINE, y + lean_y * LINE, -400 - 3 * LINE)


VERTICAL = {
    "two wells": (np.vstack([well(0, 0), well(30, -40)]), (0.6, -0.8)),
    "offset VSP": (np.vstack([well(0, 0), [[-300, -400, 35]]]), (0.6, 0.8)),
    "one well": (well(0, 0), (1, 0)),
    "one slanted well": (well(0, 0, 0.6, 0.8), (0.6, 0.8)),
    "one point": (np.zeros((3, 3)), (1, 0)),
    "flat line": (points(LINE, 0, 12), (1, 0)),
    "flat crooked line": (points(LINE, SCATTER, 12), (1, 0)),
    "line to the north": (points(SCATTER - 0.01 * LINE, LINE, 0), (0, 1)),
    "slope": (points(LINE, SCATTER, 0.4 * LINE), (1, 0)),
    "hill": (points(LINE, SCATTER, HILL), (1, 0)),
    "line that bends with the hill": (points(LINE, 0.1 * HILL, HILL), (1, 0)),
}


@pytest.mark.parametrize("scale", [1, 1e-3])
@pytest.mark.parametrize("name", VERTICAL)
def test_natural_sections_are_vertical(name, scale):
    sensors, strike = VERTICAL[name]
    sensors = sensors * scale + UTM
    plane = fit_plane(sensors)
    along, up, _ = plane.to_plane(sensors)
    assert plane.is_section and up.tolist() == sensors[:, 2].tolist()
    assert along.min() == pytest.approx(0, abs=1e-8)
    assert plane.along_axis == pytest.approx((*strike, 0), abs=0.02)


@pytest.mark.parametrize("lean", [0.05, 2.0])
def test_wells_that_lean_together_give_an_inclined_plane(lean):
    sensors = np.vstack([well(0, 0, 0, lean), well(20, 0, 0.02, lean)]) + UTM
    plane = fit_plane(sensors)
    assert plane.up_axis == pytest.approx(np.array([0, -lean, 3]) / np.hypot(lean, 3))
    assert plane.is_section and plane.max_off_m < 1e-7
    np.testing.assert_allclose(plane.to_world(*plane.to_plane(sensors)[:2]), sensors, rtol=0, atol=1e-7)
    assert plane.to_world(np.zeros((4, 1)), np.zeros(5)).shape == (4, 5, 3)


def test_twisted_wells_lie_off_by_the_least_singular_value():
    sensors = np.vstack([well(0, 0, 0, 0.05), well(50, 0, 0, -0.01)])
    plane = fit_plane(np.vstack([sensors, sensors[:9], [[np.nan, 0, 0]]]))
    least = np.linalg.svd(sensors - sensors.mean(axis=0), compute_uv=False)[2]
    assert plane.is_section and plane.rms_off_m == pytest.approx(least / len(sensors) ** 0.5)


@pytest.mark.parametrize("scale", [1e-3, 1, 100])
def test_areas_are_not_sections(scale):
    x, y = np.mgrid[0:101:10, 0:41:10].reshape(2, -1)
    three_wells = np.vstack([well(0, 0), well(30, 0), well(15, 25)])
    for sensors in (points(x, y, 0), points(x, y, 0.5 * y), three_wells):
        assert not fit_plane(sensors * scale).is_section


def test_no_positions_are_refused():
    with pytest.raises(SistqcError, match="no sensor has a position"):
        fit_plane(np.full((2, 3), np.nan))
