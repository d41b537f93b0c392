"""Uplift of the ground above a reservoir, by nuclei of strain in a uniform half-space (Geertsma 1973)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from processing.arrays import Floats
from processing.errors import SistqcError
from processing.feasibility.ranges import check_range

MAX_NUCLEI = 250_000
NUCLEI_A_DEPTH = 6  # along a distance equal to their depth, so that each acts as a point
MAP_NODES = 61
BLOCK = 100_000


@dataclass(frozen=True)
class Elasticity:
    youngs_modulus_pa: float
    poisson_ratio: float = 0.25
    biot: float = 1.0

    def __post_init__(self) -> None:
        check_range("Young's modulus", self.youngs_modulus_pa, 1e6, 3e11, "Pa", "so that 5 GPa is 5e9")
        check_range("Poisson's ratio", self.poisson_ratio, 0, 0.499)
        check_range("Biot's coefficient", self.biot, 0.01, 1)

    @property
    def compaction(self) -> float:
        """c_m = biot (1 + nu)(1 - 2 nu) / (E (1 - nu)): the vertical strain for each pascal."""
        ratio = self.poisson_ratio
        return self.biot * (1 + ratio) * (1 - 2 * ratio) / (self.youngs_modulus_pa * (1 - ratio))


@dataclass(frozen=True)
class Nuclei:
    """Points of a reservoir, each with its rise in pressure times its volume (Pa m³)."""

    x: Floats
    y: Floats
    depth: Floats
    strength: Floats

    @classmethod
    def from_cells(
        cls, x: Floats, y: Floats, depth: Floats, sizes: tuple[Floats, Floats, Floats], pressure_pa: Floats
    ) -> "Nuclei":
        """Boxes by their centres, and their sizes along x, y and depth. Those too wide for a point are divided."""
        check_range("a coordinate", [x, y], -1e8, 1e8, "m")
        check_range("a cell's width", sizes[:2], 0.01, 1e6, "m")
        _check(depth, sizes[2], pressure_pa)
        used = np.flatnonzero(pressure_pa)
        across, along = (np.ceil(NUCLEI_A_DEPTH * size / depth).astype(int) for size in sizes[:2])
        counts = (across * along)[used]
        _check_count(counts.sum(dtype=float))
        cell = np.repeat(used, counts)
        row, column = np.divmod(
            np.arange(len(cell)) - np.repeat(counts.cumsum() - counts, counts), across[cell]
        )
        return cls(
            x[cell] + sizes[0][cell] * ((column + 0.5) / across[cell] - 0.5),
            y[cell] + sizes[1][cell] * ((row + 0.5) / along[cell] - 0.5),
            depth[cell],
            (pressure_pa * np.prod(sizes, axis=0) / (across * along))[cell],
        )

    @classmethod
    def from_disc(cls, radius_m: float, depth_m: float, thickness_m: float, pressure_pa: float) -> "Nuclei":
        """A disc centred below x = y = 0, as rings at Gauss's points."""
        check_range("the disc's radius", radius_m, 0.01, 1e6, "m")
        _check(depth_m, thickness_m, pressure_pa)
        rings = 8 + math.ceil(NUCLEI_A_DEPTH / 2 * radius_m / depth_m)
        _check_count(math.pi * rings**2)
        points, weights = np.polynomial.legendre.leggauss(rings)
        radii = radius_m * (points + 1) / 2
        counts = 16 + np.ceil(np.pi * NUCLEI_A_DEPTH * radii / depth_m).astype(int)
        turns = np.concatenate([np.arange(count) / count for count in counts])
        places = np.repeat(radii, counts) * np.exp(2j * np.pi * turns)
        areas = np.repeat(np.pi * radius_m * radii * weights / counts, counts)
        return cls(
            places.real, places.imag, np.full(len(areas), float(depth_m)), pressure_pa * thickness_m * areas
        )


def _check(depth: Floats | float, thickness: Floats | float, pressure: Floats | float) -> None:
    check_range("the depth of the reservoir", depth, 1, 20_000, "m")
    check_range("the thickness of the reservoir", thickness, 0.001, 20_000, "m")
    check_range("the change in pressure", pressure, -2e8, 2e8, "Pa")
    if np.any(thickness > depth):
        raise SistqcError(
            "the reservoir is thicker than it is deep; check both, or give it as several layers"
        )
    if (most := np.abs(pressure).max()) < 1000:
        raise SistqcError(
            f"the change in pressure is at most {most:g} Pa; give it in pascals, so that 2 MPa is 2e6"
        )


def _check_count(count: float) -> None:
    if count > MAX_NUCLEI:
        raise SistqcError(
            f"the pressure field needs {count:,.0f} nuclei, past the limit of {MAX_NUCLEI:,}; "
            "merge small cells, or give a smaller area"
        )


def uplift(nuclei: Nuclei, rock: Elasticity, x: Floats, y: Floats) -> Floats:
    """u = c_m (1 - nu) / π · Σ Δp V D / (r² + D²)^1.5 in metres, up being positive, at points of the surface."""
    x, y = np.broadcast_arrays(x, y)
    weights, depth_squared = nuclei.strength * nuclei.depth, nuclei.depth**2
    sums = []
    for block in np.array_split(np.c_[x.ravel(), y.ravel()], min(x.size, 1 + x.size * len(weights) // BLOCK)):
        square = (block[:, :1] - nuclei.x) ** 2 + (block[:, 1:] - nuclei.y) ** 2 + depth_squared
        sums.append(1 / (square * np.sqrt(square)) @ weights)
    return np.asarray(
        rock.compaction * (1 - rock.poisson_ratio) / np.pi * np.concatenate(sums).reshape(x.shape)
    )


@dataclass(frozen=True)
class UpliftMap:
    """`uplift_m` is [y, x]. The peak is the largest movement, up or down, and may lie between the nodes."""

    x: Floats
    y: Floats
    uplift_m: Floats
    peak_m: float
    peak_at: tuple[float, float]

    def area_above(self, limit_m: float) -> float:
        """The area of the map (m²) that moves by at least this much."""
        return float(
            (np.abs(self.uplift_m) >= limit_m).sum() * (self.x[1] - self.x[0]) * (self.y[1] - self.y[0])
        )


def uplift_map(nuclei: Nuclei, rock: Elasticity) -> UpliftMap:
    """The ground above the pressure field, and three depths beyond it."""
    depth = float(nuclei.depth.max())
    x, y = (np.linspace(v.min() - 3 * depth, v.max() + 3 * depth, MAP_NODES) for v in (nuclei.x, nuclei.y))
    heights = uplift(nuclei, rock, x, y[:, None])
    row, column = np.unravel_index(np.abs(heights).argmax(), heights.shape)
    strongest, scale = np.abs(nuclei.strength).argmax(), np.abs(heights).max()

    def height(place: Floats) -> float:
        return float(uplift(nuclei, rock, place[:1], place[1:])[0])

    def climb(start: Floats) -> Floats:
        return np.asarray(
            start + depth * minimize(lambda s: -abs(height(start + depth * s)) / scale, [0, 0]).x
        )

    # On the map of a wide field, a narrow peak can hide between the nodes.
    starts = np.array([[x[column], y[row]], [nuclei.x[strongest], nuclei.y[strongest]]])
    peak = max(map(climb, starts), key=lambda place: abs(height(place)))
    return UpliftMap(x, y, heights, height(peak), (float(peak[0]), float(peak[1])))
