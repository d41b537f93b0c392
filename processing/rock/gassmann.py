"""Gassmann's (1951) relation between the dry and the saturated rock. Moduli are in Pa."""

from typing import TypeVar

from processing.arrays import Floats

Values = TypeVar("Values", float, Floats)


def storage_modulus(dry: float, mineral: float, fluid: Values, porosity: float) -> Values:
    """Biot's M = 1 / ((a - φ)/K_mineral + φ/K_fluid), where a = 1 - K_dry/K_mineral."""
    return 1 / ((1 - dry / mineral - porosity) / mineral + porosity / fluid)


def saturated_modulus(dry: float, mineral: float, fluid: Values, porosity: float) -> Values:
    """K = K_dry + a² M (Caspari 2013, Eq. 2.26). The fluid leaves the shear modulus as it is."""
    return dry + (1 - dry / mineral) ** 2 * storage_modulus(dry, mineral, fluid, porosity)


def dry_modulus(saturated: float, mineral: float, fluid: float, porosity: float) -> float:
    """The inverse of `saturated_modulus`, for a rock stiffer than its grains would be in suspension."""
    ratio = porosity * mineral / fluid
    return (saturated * (ratio + 1 - porosity) - mineral) / (ratio + saturated / mineral - 1 - porosity)
