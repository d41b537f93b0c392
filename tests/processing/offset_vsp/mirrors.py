"""Simulated offset profiles in uniform ground, whose reflections come from mirror images of the source."""

import numpy as np

from processing.gather import Gather
from processing.layers import LayerModel
from processing.offset_vsp import Preparation, layered, prepare, split_profiles

SPEED = 2500.0
INTERVAL_S = 0.001
TIMES = INTERVAL_S * np.arange(600)
BAND = (15.0, 25.0, 75.0, 95.0)
UNIFORM = layered(LayerModel((0,), (SPEED,), (2000,)))
DEPTHS = np.arange(200.0, 396.0, 5.0)
WELL = np.column_stack([0 * DEPTHS, 0 * DEPTHS, -DEPTHS])


def ringing(times):
    late = np.maximum(times, 0)
    return late * 200 * np.sin(2 * np.pi * 50 * late) * np.exp(-130 * late)


def ricker(times):
    square = (np.pi * 50 * times) ** 2
    return (1 - 2 * square) * np.exp(-square)


def record(source=(250.0, 0.0, 0.0), receivers=WELL, beds=((450, 0.2),), dip_deg=0.0, wavelet=ringing):
    """Vertical geophones and their first breaks. Beds are (depth at x = 0, coefficient), deepening with x."""
    source = np.array(source, float)
    normal = np.array([np.sin(np.radians(dip_deg)), 0, np.cos(np.radians(dip_deg))])
    images = [(source - 2 * normal * (normal @ (source - (0, 0, -depth))), size) for depth, size in beds]
    samples = np.zeros((len(receivers), len(TIMES)))
    for image, size in [(source, 1.0), *images]:
        paths = receivers - image
        lengths = np.linalg.norm(paths, axis=1, keepdims=True)
        samples += size * paths[:, 2:] / lengths**2 * wavelet(TIMES - lengths / SPEED)
    gather = Gather.of(samples, INTERVAL_S, 0.0, source, receivers)
    gather.components[:] = "z"
    return gather, gather.distances / SPEED


def upgoing(**layout):
    return prepare(split_profiles(*record(**layout)), Preparation(BAND))


def peak_depth(image, along_m):
    column = image.amplitudes[0, np.abs(image.canvas.along_m - along_m).argmin()]
    return -image.canvas.elevation_m[column.argmax()]
