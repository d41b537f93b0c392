"""The vertical plane of a model, and a tomogram's velocities in it."""

from collections.abc import Mapping

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import distance_transform_edt

from processing.arrays import Array, Floats
from processing.errors import SistqcError


def section_direction(places: Floats) -> Floats:
    """The unit vector along the line that best fits points (x, y), with its larger part positive."""
    centred = places - places.mean(axis=0)
    if np.abs(centred).max() < 1e-6:
        return np.array([1.0, 0.0])
    direction = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    return np.asarray(direction * np.sign(direction[np.argmax(np.abs(direction))]))


def tomogram_places(arrays: Mapping[str, Array]) -> Floats:
    """The x and y of a 2D tomogram's cells, (cells, 2)."""
    names = "x", "y", "elevation", "velocity"
    if any(name not in arrays for name in names) or len({arrays[name].shape for name in names}) > 1:
        raise SistqcError("this is not a tomogram; make one with `sistqc tomo`")
    if arrays["velocity"].ndim != 2:
        raise SistqcError("the tomogram is not a 2D section; invert the picks of one line or pair of wells")
    return np.column_stack([arrays["x"].ravel(), arrays["y"].ravel()])


def tomogram_velocities(arrays: Mapping[str, Array], along: Floats, elevations: Floats) -> Floats:
    """P velocity (elevations, along), linear in slowness. Cells with none take that of the nearest."""
    places = tomogram_places(arrays)
    velocity, heights = arrays["velocity"], arrays["elevation"]
    positions = (places @ section_direction(places)).reshape(velocity.shape)
    if np.ptp(heights[0]) > np.ptp(heights[:, 0]):
        velocity, heights, positions = velocity.T, heights.T, positions.T
    axes = heights[:, 0], positions[0]
    missing = ~(np.isfinite(velocity) & (velocity > 0))
    if missing.all() or not all((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all() for axis in axes):
        raise SistqcError("the tomogram has no velocities on a vertical grid; make it with `sistqc tomo`")
    nearest = distance_transform_edt(missing, return_distances=False, return_indices=True)
    slowness = RegularGridInterpolator(axes, 1 / velocity[tuple(nearest)])
    rows, columns = (np.clip(v, a.min(), a.max()) for v, a in zip((elevations, along), axes, strict=True))
    return np.asarray(1 / slowness((rows[:, None], columns[None, :])))
