"""Refusing values that no rock or fluid has, with the likeliest slip named."""

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import SistqcError

FRACTION = "give a fraction, not per cent (26 % is 0.26)"
PASCALS = "give it in Pa, not GPa (2.5 GPa is 2.5e9)"
DENSITY = "give it in kg/m3, not g/cm3"
VELOCITY = "give it in m/s, not km/s"
# The least and greatest value of each quantity, and the remedy.
LIMITS = {
    "vp": (100, 9000, VELOCITY),
    "vs": (30, 6000, VELOCITY),
    "density": (800, 6000, DENSITY),
    "porosity": (0.001, 0.8, FRACTION),
    "saturation": (0, 1, FRACTION),
    "fraction": (0, 1, FRACTION),
    "mineral_modulus": (1e9, 3e11, PASCALS),
    "mineral_shear_modulus": (1e8, 3e11, PASCALS),
    "mineral_density": (1000, 6000, DENSITY),
    "brine_modulus": (1e8, 1e10, PASCALS),
    "brine_density": (500, 2000, DENSITY),
    "gas_modulus": (1e4, 1e10, PASCALS),
    "gas_density": (0.5, 1500, DENSITY),
    "viscosity": (1e-6, 0.02, "give it in Pa s, not cP (1 cP is 0.001)"),
    "pressure": (1e5, 1e8, "give the absolute pore pressure in Pa, not MPa or bar (15 MPa is 15e6)"),
    "temperature": (0, 200, "give it in °C, not kelvin (330 K is 57 °C)"),
    "salinity": (0, 0.35, "give the mass fraction of NaCl, not ppm or per cent (750 ppm is 0.00075)"),
    "permeability": (1e-22, 1e-8, "give it in m2, not mD (1 mD is about 1e-15)"),
    "patch_size": (1e-6, 1000, "give it in metres"),
    "frequency": (1e-4, 1e8, "give it in Hz"),
}


def check(quantity: str, values: ArrayLike, name: str = "") -> None:
    """Refuse values outside the limits of a quantity, calling them `name` if one is given."""
    low, high, remedy = LIMITS[quantity]
    numbers = np.asarray(values, float)
    wrong = numbers[~((numbers >= low) & (numbers <= high))]
    if wrong.size:
        if not 0 < wrong[0] < np.inf:
            remedy = "give a number in that range"
        raise SistqcError(
            f"the {name or quantity.replace('_', ' ')} is {wrong[0]:g}, outside {low:g} to {high:g}; {remedy}"
        )
