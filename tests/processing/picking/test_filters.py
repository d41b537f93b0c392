import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d, map_coordinates
from scipy.signal import lfilter

from processing.picking.filters import low_cut, smooth, spline_at

TRACES = np.random.default_rng(1).normal(size=(3, 50))


@pytest.mark.parametrize("deviation", [0.1, 1.3, 40.0])
def test_smoothing_matches_scipy(deviation):
    np.testing.assert_allclose(smooth(TRACES, deviation), gaussian_filter1d(TRACES, deviation), atol=1e-12)


def test_low_cut_matches_scipy():
    expected = lfilter([1, -1], [1, -np.exp(-0.02 * np.pi)], TRACES - TRACES[:, :4].mean(1, keepdims=True))
    np.testing.assert_allclose(low_cut(TRACES, 0.01, 4), expected, atol=1e-12)


def test_spline_matches_scipy():
    positions = np.linspace(0, 49, 131)
    expected = [map_coordinates(trace, [positions], mode="nearest") for trace in TRACES]
    np.testing.assert_allclose(spline_at(TRACES, np.tile(positions, (3, 1))), expected, atol=1e-6)
