"""Exact P-wave rays in flat layers: transmitted, refracted along an interface, and reflected.

A ray of horizontal slowness p that crosses thicknesses hᵢ at velocities vᵢ covers the offset
X = Σ hᵢ p / ηᵢ in the time T = pX + Σ hᵢ ηᵢ, where ηᵢ = sqrt(1/vᵢ² - p²).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Floats
from processing.errors import SistqcError
from processing.layers.model import LayerModel

_NEWTON_STEPS = 60
_TOLERANCE_M = 1e-9


@dataclass(frozen=True)
class Arrival:
    """One kind of ray at every receiver: its time (infinite if absent) and unit direction of travel."""

    time_s: Floats
    direction: Floats


class Rays:
    """The rays from one source to many receivers. Positions are x, y, elevation in metres."""

    def __init__(self, model: LayerModel, source: ArrayLike, receivers: ArrayLike) -> None:
        start, ends = np.asarray(source, float), np.atleast_2d(np.asarray(receivers, float))
        if start.shape != (3,) or ends.shape[1:] != (3,) or not np.isfinite(ends - start).all():
            raise SistqcError(
                "Rays need one source and a list of receivers, each a finite x, y and elevation."
            )
        self._model = model
        self._velocities = np.asarray(model.velocities, float)
        self._bounds = np.array([-np.inf, *model.tops[1:], np.inf])
        self._source_depth = np.full(len(ends), model.surface_elevation - start[2])
        self._depth = model.surface_elevation - ends[:, 2]
        across = ends[:, :2] - start[:2]
        self._offset = np.hypot(*across.T)
        self._heading = across / np.maximum(self._offset, _TOLERANCE_M)[:, None]

    def transmitted(self) -> Arrival:
        """The ray that goes from source to receiver without turning back."""
        return self._shoot(self._thickness(self._source_depth, self._depth), self._source_depth)

    def reflected(self, interface: float) -> Arrival:
        """The reflection from this depth, for receivers on the source's side of it."""
        arrival = self._shoot(self._by_way_of(interface), interface)
        same_side = (self._source_depth - interface) * (self._depth - interface) > 0
        return Arrival(np.where(same_side, arrival.time_s, np.inf), arrival.direction)

    def head_waves(self) -> list[Arrival]:
        """For each interface, the wave that runs along its faster side, beyond the critical distance."""
        arrivals = []
        for index, interface in enumerate(self._model.tops[1:]):
            speed = self._velocities[index : index + 2].max()
            thickness = self._by_way_of(interface)
            slower = self._velocities < speed
            vertical = np.sqrt(self._velocities[slower] ** -2 - speed**-2)
            critical_distance = thickness[:, slower] @ (1 / (speed * vertical))
            exists = ~thickness[:, ~slower].any(axis=1) & (self._offset >= critical_distance)
            time = np.where(exists, self._offset / speed + thickness[:, slower] @ vertical, np.inf)
            arrivals.append(Arrival(time, self._direction(1 / speed, interface)))
        return arrivals

    def _thickness(self, one: Floats | float, other: Floats) -> Floats:
        """How much of each layer lies between two depths, as [receivers, layers]."""
        upper, lower = np.minimum(one, other)[:, None], np.maximum(one, other)[:, None]
        crossed: Floats = np.minimum(lower, self._bounds[1:]) - np.maximum(upper, self._bounds[:-1])
        return np.where(crossed > _TOLERANCE_M, crossed, 0.0)

    def _by_way_of(self, interface: float) -> Floats:
        return self._thickness(interface, self._source_depth) + self._thickness(interface, self._depth)

    def _shoot(self, thickness: Floats, last_depth: Floats | float) -> Arrival:
        level = ~thickness.any(axis=1)
        fastest = np.where(
            level, self._model.velocity_at(self._depth), ((thickness > 0) * self._velocities).max(axis=1)
        )
        ratio = np.where(thickness > 0, self._velocities / fastest[:, None], 0.0)
        # The offset is a rising, concave function of the ray's tangent in the fastest layer, so Newton's
        # method converges from zero without overshooting, however flat the ray.
        tangent = np.zeros(len(thickness))
        for _ in range(_NEWTON_STEPS):
            stretch = np.sqrt(1 + (1 - ratio**2) * tangent[:, None] ** 2)
            miss = np.where(level, 0.0, self._offset - tangent * (thickness * ratio / stretch).sum(axis=1))
            if (np.abs(miss) <= _TOLERANCE_M).all():
                break
            tangent += miss / ((thickness * ratio / stretch**3).sum(axis=1) + level)
        secant = np.hypot(1, tangent)
        slowness = np.where(level, 1.0, tangent / secant) / fastest
        time = slowness * self._offset + (thickness * stretch / self._velocities).sum(axis=1) / secant
        return Arrival(time, self._direction(slowness, last_depth))

    def _direction(self, slowness: Floats | float, last_depth: Floats | float) -> Floats:
        rising = np.sign(last_depth - self._depth)
        # A receiver on an interface meets the ray in the layer that it comes from.
        sine = np.minimum(slowness * self._model.velocity_at(self._depth + rising * _TOLERANCE_M), 1.0)
        sine = np.where(rising == 0, 1.0, sine)
        return np.column_stack([self._heading * sine[:, None], rising * np.sqrt(1 - sine**2)])


def first_arrival_times(model: LayerModel, source: ArrayLike, receivers: ArrayLike) -> Floats:
    """The least travel time (s) from a source to each receiver, by a transmitted or a head wave."""
    rays = Rays(model, source, receivers)
    times: Floats = np.min([arrival.time_s for arrival in (rays.transmitted(), *rays.head_waves())], axis=0)
    return times
