"""Simulated crosshole surveys over plumes of known shape, with times from scikit-fmm."""

from dataclasses import dataclass, replace

import numpy as np
import skfmm
from scipy.ndimage import binary_dilation, map_coordinates

from processing.timelapse import Change
from processing.travel_times import TravelTimes


@dataclass(frozen=True)
class Plume:
    """A slab whose centre is at `elevation` midway between the wells. `reach` is in shares of their distance."""

    percent: float = -10
    thickness_m: float = 9
    elevation: float = -50.5
    dip_degrees: float = 0
    reach: tuple[float, float] = (-1, 2)

    def percent_at(self, x, elevation, distance_m):
        centre = self.elevation - np.tan(np.radians(self.dip_degrees)) * (x - distance_m / 2)
        beside = (x >= self.reach[0] * distance_m) & (x <= self.reach[1] * distance_m)
        return self.percent * (beside & (np.abs(elevation - centre) < self.thickness_m / 2))


@dataclass(frozen=True)
class Site:
    """A chain of 12 receivers is moved down one well; at each place the source passes it in the other."""

    distance_m: float = 100
    places: int = 7
    spacing_m: float = 1
    node_m: float = 0.5

    def layout(self):
        """The elevations of source and receiver, in the order of shooting."""
        place, shot, channel = np.indices((self.places, 35, 12)).reshape(3, -1)
        return -self.spacing_m * (12 * place + shot), -self.spacing_m * (12 * place + 12 + channel)

    def picks(self, *plumes: Plume) -> TravelTimes:
        sources, receivers = self.layout()
        x, elevation = np.meshgrid(
            np.arange(-2, self.distance_m + 2.1, self.node_m),
            np.arange(sources.min() - 6 + self.node_m / 2, 6, self.node_m),
            indexing="ij",
        )
        velocity = 3000 + 90 * np.sin((elevation + 0.02 * x) / 6) + 60 * np.tanh(elevation + 70) - elevation
        velocity *= 1 + self.percent_at(plumes, x, elevation) / 100
        times_s, radius = np.empty(len(sources)), 2 * self.node_m
        for source in np.unique(sources):
            distance = np.hypot(x, elevation - source)
            field = skfmm.travel_time(distance - radius, velocity, self.node_m)
            rows = sources == source
            nodes = (
                np.full(rows.sum(), (self.distance_m + 2) / self.node_m),
                (receivers[rows] - elevation[0, 0]) / self.node_m,
            )
            times_s[rows] = (
                map_coordinates(field, nodes, order=1) + radius / velocity[distance < radius].mean()
            )
        zero = np.zeros(len(sources))
        ends = np.c_[zero, zero, sources], np.c_[zero + self.distance_m, zero, receivers]
        return TravelTimes(*ends, times_s, zero + np.nan)

    def percent_at(self, plumes, x, elevation):
        return sum((plume.percent_at(x, elevation, self.distance_m) for plume in plumes), np.zeros(x.shape))

    def score(self, change: Change, *plumes: Plume) -> tuple[float, float]:
        """The mean change found inside the plumes, and the rms over the covered cells 7 m or more from them."""
        arrays = change.arrays()
        inside = self.percent_at(plumes, arrays["x"], arrays["elevation"]) != 0
        reach = np.ones([2 * round(7 / step) + 1 for step in change.baseline.grid.spacing])
        found, outside = arrays["change_percent"], (arrays["coverage"] > 0) & ~binary_dilation(inside, reach)
        return found[inside].mean() if inside.any() else 0.0, np.sqrt(np.mean(found[outside] ** 2))


def spoiled(picks: TravelTimes, noise_s: float, trigger_s: float = 0.0, seed: int = 0) -> TravelTimes:
    """With random errors in each pick, and in the trigger of each shot."""
    random = np.random.default_rng(seed)
    triggers_s = np.repeat(random.normal(0, trigger_s, len(picks) // 12), 12)
    return replace(picks, times_s=picks.times_s + random.normal(0, noise_s, len(picks)) + triggers_s)


def misplaced(picks: TravelTimes, source_m: float, chain_m: float, seed: int = 0) -> TravelTimes:
    """With the times that random errors in the depths of each shot and each place of the chain would give."""
    random = np.random.default_rng(seed)
    offsets = picks.receivers - picks.sources
    wrong = offsets.copy()
    wrong[:, 2] += np.repeat(random.normal(0, source_m, len(picks) // 12), 12)
    wrong[:, 2] += np.repeat(random.normal(0, chain_m, len(picks) // 420), 420)
    return replace(
        picks, times_s=picks.times_s * np.linalg.norm(wrong, axis=1) / np.linalg.norm(offsets, axis=1)
    )
