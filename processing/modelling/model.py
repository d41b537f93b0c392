"""An elastic earth on a regular grid in a vertical plane."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from processing.arrays import Array, Floats
from processing.errors import SistqcError
from processing.layers import LayerModel
from processing.modelling.rocks import Span, averaged, completed, nodes
from processing.modelling.sections import tomogram_velocities


@dataclass(frozen=True, eq=False)
class ElasticModel:
    """vp, vs (m/s; 0 in a fluid) and density (kg/m³) at nodes `cell_m` apart, in rows from the top down.

    The first node is at `left_m` along the section and at `top_elevation`, and each stands for the cell around
    it. Depths count down from `surface_elevation`.
    """

    vp: Floats
    vs: Floats
    density: Floats
    cell_m: float
    left_m: float = 0.0
    top_elevation: float = 0.0
    surface_elevation: float = 0.0

    def __post_init__(self) -> None:
        if not (self.vp.ndim == 2 and self.vp.size and self.vp.shape == self.vs.shape == self.density.shape):
            raise SistqcError("vp, vs and density must be 2D arrays of one shape")
        if not all(np.isfinite(v).all() and np.min(v) > 0 for v in (self.vp, self.density, self.cell_m)):
            raise SistqcError("the model's P velocities, densities and cell size must be positive")
        if not ((self.vs >= 0) & (self.vs < self.vp)).all():
            raise SistqcError("vs must be below vp throughout; slow the model less, or give a lower vs")

    @property
    def along(self) -> Floats:
        """The position of each column along the section, in metres."""
        return self.left_m + self.cell_m * np.arange(self.vp.shape[1], dtype=float)

    @property
    def elevations(self) -> Floats:
        """The elevation of each row, descending."""
        return self.top_elevation - self.cell_m * np.arange(self.vp.shape[0], dtype=float)

    @classmethod
    def from_layers(cls, layers: LayerModel, x_range: Span, depth_range: Span, cell_m: float) -> Self:
        """Flat layers, averaged over each cell. An unknown vs is vp / √3."""
        along, depths = nodes(x_range, depth_range, cell_m)
        columns = averaged(layers, np.append(depths, depths[-1] + cell_m) - cell_m / 2)
        vp, vs, density = (np.tile(column[:, None], len(along)) for column in columns)
        surface = layers.surface_elevation
        return cls(vp, vs, density, cell_m, x_range[0], surface - depth_range[0], surface)

    @classmethod
    def from_tomogram(
        cls, arrays: Mapping[str, Array], x_range: Span, depth_range: Span, cell_m: float
    ) -> Self:
        """The arrays of a 2D tomogram's npz file, continued past their edges. Depths are below elevation 0.

        Positions along the section are (x, y) · `section_direction`, which is x for a section along x.
        """
        along, depths = nodes(x_range, depth_range, cell_m)
        vp = tomogram_velocities(arrays, along, -depths)
        unknown = np.full(vp.shape, np.nan)
        return cls(vp, *completed(vp, unknown, unknown), cell_m, x_range[0], -depth_range[0])

    def slowed(
        self,
        top_depth: float,
        bottom_depth: float,
        percent: float,
        x_range: Span | None = None,
        shear_percent: float = 0.0,
    ) -> Self:
        """This model with vp `percent` lower between two depths, everywhere or within `x_range`.

        In a cell of which a fraction f is slowed by a factor k, 1/v'² = (1 - f) / v² + f / (k v)².
        """
        if not (-math.inf < percent < 100 and -math.inf < shear_percent < 100):
            raise SistqcError(f"cannot slow the model by {percent:g} %; give a percentage below 100")
        rows = self._within(self.surface_elevation - self.elevations, (top_depth, bottom_depth))
        fraction = np.outer(rows, self._within(self.along, x_range or (-math.inf, math.inf)))
        if not fraction.any():
            raise SistqcError(
                f"the zone to slow, from {top_depth:g} to {bottom_depth:g} m deep, is empty or outside "
                "the model; give its top first, and check its reach"
            )
        vp, vs = (
            velocity / np.sqrt(1 - fraction + fraction / (1 - drop / 100) ** 2)
            for velocity, drop in ((self.vp, percent), (self.vs, shear_percent))
        )
        return replace(self, vp=vp, vs=vs)

    def _within(self, centres: Floats, span: Span) -> Floats:
        """The fraction of each cell that lies in the span."""
        half = self.cell_m / 2
        overlap = np.minimum(centres + half, span[1]) - np.maximum(centres - half, span[0])
        return np.where(overlap > 0, overlap / self.cell_m, 0.0)
