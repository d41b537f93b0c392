"""An earth of flat, uniform layers."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from processing.arrays import Floats, Integers
from processing.errors import SistqcError


@dataclass(frozen=True)
class LayerModel:
    """Depths of layer tops (m below the surface, from 0), P velocities (m/s) and densities (kg/m³).

    The last layer has no bottom, and the first also fills the space above the surface. `shear_velocities` is
    empty, or has NaN for each layer in which it is not known.
    """

    tops: tuple[float, ...]
    velocities: tuple[float, ...]
    densities: tuple[float, ...]
    surface_elevation: float = 0.0
    shear_velocities: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not 0 < len(self.tops) == len(self.velocities) == len(self.densities):
            raise SistqcError("A layer model needs a top, a velocity and a density for each layer.")
        if self.tops[0] != 0 or not all(upper < lower < math.inf for upper, lower in pairwise(self.tops)):
            raise SistqcError("The tops of a layer model must begin at depth 0 and increase.")
        if not all(0 < value < math.inf for value in (*self.velocities, *self.densities)):
            raise SistqcError("The velocities and densities of a layer model must be positive.")

    def layer_at(self, depth: Floats) -> Integers:
        """The index of the layer at each depth. An interface belongs to the layer below it."""
        return np.searchsorted(self.tops[1:], depth, side="right")

    def velocity_at(self, depth: Floats) -> Floats:
        """P velocity (m/s) at each depth."""
        return np.asarray(self.velocities, float)[self.layer_at(depth)]

    def reflection_coefficients(self) -> Floats:
        """R = (Z₂ - Z₁) / (Z₂ + Z₁) at each of `tops[1:]`, for a wave going straight down."""
        impedance = np.asarray(self.velocities, float) * self.densities
        coefficients: Floats = np.diff(impedance) / (impedance[1:] + impedance[:-1])
        return coefficients

    def slowed(self, top: float, bottom: float, percent: float) -> "LayerModel":
        """This model with velocities `percent` lower between two depths, as where CO2 replaces brine."""
        if not 0 <= top < bottom:
            raise SistqcError(
                f"Cannot slow depths {top:g} to {bottom:g} m: give the shallower one first, from 0."
            )
        tops = np.union1d(self.tops, [top, bottom])
        factor = np.where((tops >= top) & (tops < bottom), 1 - percent / 100, 1.0)
        return replace(
            self,
            tops=tuple(tops.tolist()),
            velocities=tuple((self.velocity_at(tops) * factor).tolist()),
            densities=tuple(self.densities[layer] for layer in self.layer_at(tops)),
            shear_velocities=self.shear_velocities
            and tuple(self.shear_velocities[layer] for layer in self.layer_at(tops)),
        )


# Verdon (2010), Table 1. The anhydrite lies at 545-565 m, and the reservoir sand at 630-648 m.
KETZIN = LayerModel(
    tops=(0, 285, 365, 475, 510, 545, 565, 630, 648, 710),
    velocities=(2350, 2660, 2825, 2680, 3200, 5250, 3150, 3030, 2920, 3170),
    densities=(1950, 1950, 2140, 2250, 2340, 2700, 2570, 2440, 2300, 2640),
)
