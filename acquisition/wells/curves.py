"""The names and units under which logs are written, and the values that they can have."""

from typing import NamedTuple

import numpy as np

from acquisition.tables.units import UNITS, Kind, plain
from processing.arrays import Floats
from processing.errors import SistqcError


class Curve(NamedTuple):
    """`gives` is a curve of `WellLog`. The better of two curves, or of two mnemonics, comes first."""

    gives: str
    kind: Kind
    mnemonics: str


CURVES = (
    Curve("vp", "slowness", "DT DTC DTCO DTP DT4P DTCOMP AC DT24 DTLN DTLF DTL SONIC SON SLOWNESS"),
    Curve("vp", "velocity", "VP VELP PVEL P_VELOCITY VP_LOG VEL VELOCITY"),
    Curve("vs", "slowness", "DTS DTSM DTSH DT4S DTSHEAR ACS DTSD"),
    Curve("vs", "velocity", "VS VELS SVEL S_VELOCITY VS_LOG"),
    Curve("density", "density", "DENSITY RHOB RHOZ DEN DENS ZDEN RHO RHO8 DENB BULK_DENSITY DFAR LSD"),
)
POSSIBLE = {"vp": (100, 8500), "vs": (30, 5500), "density": (800, 6000)}
# Where a curve names no unit, it gets the one of these that makes its values possible.
USUAL_UNITS = {"slowness": ("us/ft", "us/m"), "velocity": ("m/s", "km/s"), "density": ("kg/m3", "g/cm3")}
NULLS = (999.25, 999.99, 9999, 9999.25, 9999.99)


def to_si(curve: Curve, name: str, values: Floats, unit: str) -> Floats:
    """A velocity or a density from values as they are written. Nulls and impossible values become NaN."""
    nulls = NULLS if curve.kind == "density" else (999, *NULLS)  # 999 kg/m3 is water
    is_value = (values > 0) & (values < 99_999) & ~np.isin(values.round(3), nulls)
    values = np.where(is_value, values, np.nan)
    if not is_value.any():
        return values
    usual = USUAL_UNITS[curve.kind]
    if plain(unit) and plain(unit) not in UNITS[curve.kind]:
        raise SistqcError(f"{name} has the unknown unit {unit!r:.40}; use {' or '.join(usual)}")
    low, high = POSSIBLE[curve.gives]
    readings = []
    for candidate in [unit] if plain(unit) else usual:
        scaled = values * UNITS[curve.kind][plain(candidate)].to_si
        scaled = 1 / scaled if curve.kind == "slowness" else scaled
        possible = (scaled >= low) & (scaled <= high)
        if possible.sum() > is_value.sum() / 4:
            readings.append(np.where(possible, scaled, np.nan))
    if len(readings) == 1:
        return readings[0]
    typical = f"{name} is about {np.nanmedian(values):.4g}"
    if plain(unit):
        raise SistqcError(f"{typical} {unit}, which no rock has; correct its unit")
    raise SistqcError(f"{typical} and names no unit; add it, as in {' or '.join(usual)}")
