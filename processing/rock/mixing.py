"""Mixtures of minerals, and the solid part of a shaly sand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from processing.errors import SistqcError
from processing.rock.checks import check


class Moduli(NamedTuple):
    """In Pa."""

    bulk: float
    shear: float

    @property
    def poisson(self) -> float:
        return (3 * self.bulk - 2 * self.shear) / (6 * self.bulk + 2 * self.shear)

    @property
    def p_wave(self) -> float:
        return self.bulk + 4 / 3 * self.shear


def hashin_shtrikman(parts: Sequence[Moduli], fractions: Sequence[float]) -> tuple[Moduli, Moduli]:
    """The lower and upper bounds of an isotropic mixture (Hashin and Shtrikman 1963; Berryman 1995).

    Each modulus is 1 / Σ f/(m + z) - z. For the bulk modulus z = 4G/3, and for the shear modulus
    z = G (9K + 8G) / (6K + 12G), with K and G the least or the greatest of the parts.
    """
    check("fraction", fractions, "volume fraction")
    if len(parts) != len(fractions) or abs(sum(fractions) - 1) > 1e-6:
        raise SistqcError("a mixture needs a volume fraction for each part, and they must add up to 1")
    shares, moduli = np.array(fractions), np.array(parts, float)
    if not (np.isfinite(moduli) & (moduli >= 0)).all():
        raise SistqcError("a part of the mixture has a negative modulus, or none; give each in Pa")
    shares, moduli = shares[shares > 0], moduli[shares > 0]

    def bound(bulk: float, shear: float) -> Moduli:
        z = np.array([4 / 3, (9 * bulk + 8 * shear) / (6 * bulk + 12 * shear)]) * shear if shear else 0.0
        with np.errstate(divide="ignore"):  # a fluid or a void makes the lower bound zero
            return Moduli(*(1 / (shares @ (1 / (moduli + z))) - z).tolist())

    return bound(*moduli.min(axis=0)), bound(*moduli.max(axis=0))


def shaly_sand(
    porosity: float, clay: float, clay_porosity: float, mineral: Moduli, wet_clay: Moduli
) -> tuple[float, Moduli]:
    """The effective porosity and the solid to use in Gassmann's relation (Dvorkin et al. 2007).

    Water bound in clay cannot flow, so wet clay counts as solid (Caspari 2013, Eqs. 2.39-2.41). `clay` is the
    clay mineral's share of all minerals. A saturation S of the total porosity is S φ/φe of the effective one.
    """
    check("porosity", porosity)
    check("fraction", clay, "share of clay")
    check("porosity", clay_porosity, "clay porosity")
    effective = porosity - clay * clay_porosity * (1 - porosity) / (1 - clay_porosity)
    if effective < 0.001:
        raise SistqcError(
            f"the clay's bound water fills all of the porosity of {porosity:g}, and leaves no room for gas; "
            "check the share of clay and its porosity"
        )
    wet = min(clay / (1 - clay_porosity + clay_porosity * clay), 1.0)
    return effective, hashin_shtrikman([mineral, wet_clay], [1 - wet, wet])[0]
