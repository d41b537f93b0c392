"""The moduli of a dry rock, from its mineral and its porosity."""

import math

from scipy.integrate import solve_ivp

from processing.arrays import Floats
from processing.errors import SistqcError
from processing.rock.checks import check
from processing.rock.mixing import Moduli

LEAST_ASPECT_RATIO = 0.01


def krief(mineral: Moduli, porosity: float, exponent: float = 3.0) -> Moduli:
    """Both moduli fall as (1 - φ)^(m / (1 - φ)) (Krief et al. 1990)."""
    _check(mineral, porosity)
    if not 2 <= exponent <= 10:
        raise SistqcError(f"Krief's exponent is {exponent:g}; give 2 to 10 (3 is usual)")
    share = (1 - porosity) ** (exponent / (1 - porosity))
    return Moduli(mineral.bulk * share, mineral.shear * share)


def contact_cement(
    mineral: Moduli, porosity: float, cement: Moduli, critical_porosity: float = 0.4, contacts: float = 9.0
) -> Moduli:
    """A pack of spheres, coated with cement until `porosity` is left (Dvorkin and Nur 1996).

    Caspari 2013, Eqs. 2.22-2.25. `contacts` is the number that a grain has.
    """
    _check(mineral, porosity)
    _check(cement, critical_porosity)
    if porosity >= critical_porosity:
        raise SistqcError(
            f"the porosity of {porosity:g} is not below the critical porosity of {critical_porosity:g}, "
            "so the grains hold no cement; check both"
        )
    if not 4 <= contacts <= 20:
        raise SistqcError(f"a grain cannot have {contacts:g} contacts; give 4 to 20 (9 is usual)")
    radius = math.sqrt(2 * (critical_porosity - porosity) / (3 * (1 - critical_porosity)))
    v, sliding = mineral.poisson, cement.shear / (math.pi * mineral.shear)
    pressing = 2 * sliding * (1 - v) * (1 - cement.poisson) / (1 - 2 * cement.poisson)
    normal = (
        -0.024153 * pressing**-1.3646 * radius**2
        + 0.20405 * pressing**-0.89008 * radius
        + 0.00024649 * pressing**-1.9864
    )
    tangential = (
        -0.01 * (2.26 * v**2 + 2.07 * v + 2.3) * sliding ** (0.079 * v**2 + 0.1754 * v - 1.342) * radius**2
        + (0.0573 * v**2 + 0.0937 * v + 0.202) * sliding ** (0.0274 * v**2 + 0.0529 * v - 0.8765) * radius
        + 1e-4 * (9.654 * v**2 + 4.945 * v + 3.1) * sliding ** (0.01867 * v**2 + 0.4011 * v - 1.8186)
    )
    packing = contacts * (1 - critical_porosity)
    bulk = packing * cement.p_wave * normal / 6
    if min(normal, tangential) <= 0:
        raise SistqcError(
            "the cement is too soft or too thick for the contact-cement model; use another frame"
        )
    return Moduli(bulk, 3 / 5 * bulk + 3 / 20 * packing * cement.shear * tangential)


def differential_medium(mineral: Moduli, porosity: float, aspect_ratio: float = 0.15) -> Moduli:
    """Empty oblate pores, added a little at a time (Berryman 1992; Caspari 2013, Eq. 2.18).

    With u = -ln(1 - φ), d ln K / du = -P and d ln G / du = -Q.
    """
    _check(mineral, porosity)
    if not LEAST_ASPECT_RATIO <= aspect_ratio <= 1:
        raise SistqcError(
            f"the pores' aspect ratio is {aspect_ratio:g}; give {LEAST_ASPECT_RATIO} to 1 (a sphere)"
        )

    def slopes(_: float, logarithms: Floats) -> list[float]:
        ratio = 1 / (math.exp(logarithms[0] - logarithms[1]) + 4 / 3)
        return [-factor for factor in _pore_factors(ratio, aspect_ratio)]

    start = [math.log(modulus) for modulus in mineral]
    path = solve_ivp(slopes, (0, -math.log1p(-porosity)), start, rtol=1e-9, atol=1e-9)
    return Moduli(math.exp(path.y[0, -1]), math.exp(path.y[1, -1]))


def _pore_factors(r: float, aspect: float) -> tuple[float, float]:
    """P and Q of an empty spheroid in a solid with r = G / (K + 4G/3), in the terms of Berryman 1980."""
    t, f = 2 / 3, -2 / 5  # a sphere
    if aspect < 0.999:
        flat = 1 - aspect**2
        t = aspect / flat**1.5 * (math.acos(aspect) - aspect * math.sqrt(flat))
        f = aspect**2 / flat * (3 * t - 2)
    f1 = 1 - 1.5 * (f + t) + r * (1.5 * f + 2.5 * t - 4 / 3)
    f2 = -1.5 * (f + t) + r / 2 * (3 * f + 5 * t) + (1.5 - 2 * r) * (f + t - r * (f - t + 2 * t**2))
    f3 = f + 1.5 * t - r * (f + t)
    f4 = 1 - (f + 3 * t - r * (f - t)) / 4
    f5 = f - r * (f + t - 4 / 3)
    f6 = r * (f + t) - f
    f7 = 2 - (3 * f + 9 * t - r * (3 * f + 5 * t)) / 4
    f8 = 2 * r - 1 - f / 2 * (r - 1) - t / 2 * (5 * r - 3)
    f9 = r * t - (r - 1) * f
    return f1 / f2, (2 / f3 + 1 / f4 + (f4 * f5 + f6 * f7 - f8 * f9) / (f2 * f4)) / 5


def _check(solid: Moduli, porosity: float) -> None:
    check("mineral_modulus", solid.bulk)
    check("mineral_shear_modulus", solid.shear)
    check("porosity", porosity)
    if solid.poisson < 0:
        raise SistqcError("the mineral's shear modulus is too high for its bulk modulus; are they swapped?")
