"""Simulated surveys whose times come from other solvers than the one that is inverted with."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from processing.layers import LayerModel, first_arrival_times
from processing.travel_times import TravelTimes

BEDS = LayerModel((0, 120, 135, 150, 160), (2000, 2500, 4200, 2300, 2900), (2000,) * 5)


def line(x, elevation, y=0.0):
    return np.stack(np.broadcast_arrays(x, y, elevation), axis=1).astype(float)


def wells(step=3.0):
    depths = np.arange(100, 181, step)
    return line(0, -depths), line(40, -depths)


def survey(sources, receivers, times_from, noise_s):
    times = np.concatenate([times_from(source, receivers) for source in sources])
    times = times + np.random.default_rng(1).normal(0, noise_s, len(times))
    ends = np.repeat(sources, len(receivers), axis=0), np.tile(receivers, (len(sources), 1))
    return TravelTimes(*ends, times, np.full(len(times), noise_s))


def tilt(points, dip_degrees):
    """Positions as the dipping beds see them."""
    cos, sin = np.cos(np.radians(dip_degrees)), np.sin(np.radians(dip_degrees))
    pivot = np.array([20, 0, -140])
    return (points - pivot) @ np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]]) + pivot


def in_layers(sources, receivers, model=BEDS, noise_s=5e-5, dip=0.0):
    """Exact times, and the true velocity as a function of x and elevation."""

    def velocity(x, elevation):
        depths = -tilt(np.stack([x, 0 * x, elevation], axis=-1), dip)[..., 2]
        return np.array(model.velocities)[np.searchsorted(model.tops[1:], depths)]

    def times_from(source, ends):
        return first_arrival_times(model, tilt(source, dip), tilt(ends, dip))

    return survey(sources, receivers, times_from, noise_s), velocity


def in_section(sources, receivers, velocity, noise_s, below=5.0, step=0.25):
    """Times from scikit-fmm on a fine grid."""
    skfmm = pytest.importorskip("skfmm")
    sensors = np.r_[sources, receivers][:, ::2]
    low, high = sensors.min(axis=0) - (2, below), sensors.max(axis=0) + 2
    x, z = np.meshgrid(*(np.arange(a, b, step) for a, b in zip(low, high, strict=True)), indexing="ij")

    def times_from(source, ends):
        radius, speed = 2 * step, velocity(source[0], source[2])
        front = np.hypot(x - source[0], z - source[2]) - radius
        field = np.sign(front) * skfmm.travel_time(front, velocity(x, z), step) + radius / speed
        return map_coordinates(field, ((ends[:, ::2] - low) / step).T, order=1)

    return survey(sources, receivers, times_from, noise_s), velocity


def lens(x, elevation):
    return (2500 - 4 * elevation) * (1 - 0.15 * np.exp(-(((x - 14) / 9) ** 2) - ((elevation + 135) / 7) ** 2))


def hill(x):
    return 200 + 4 * np.sin(x / 15)


def hillside(x, elevation):
    """Soil that thickens along the line, over rock. The air is slow, and begins just over the sensors."""
    depth = hill(x) - elevation
    rock = 1 / (1 + np.exp(-(depth - 3 - x / 16)))
    return np.where(depth < -0.5, 100, 500 + 20 * np.maximum(depth, 0) + 1500 * rock)


def on_hillside():
    x = np.arange(0, 95, 2.0)
    return in_section(line(x[::4] + 1, hill(x[::4] + 1)), line(x, hill(x)), hillside, 3e-4, below=30)


def error_percent(tomogram, velocity):
    """The mean error where rays have been."""
    arrays = tomogram.arrays()
    errors = np.abs(arrays["velocity"] / velocity(arrays["x"], arrays["elevation"]) - 1)
    return 100 * errors[arrays["coverage"] > 0].mean()
