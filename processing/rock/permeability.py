"""The permeability that a passing wave meets in a random mixture of two rocks (Caspari 2013, 6.1)."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Array
from processing.rock.checks import check


@dataclass(frozen=True)
class Lenses:
    """Bodies of another permeability (m²) in a host: their share of the volume and their correlation length (m)."""

    permeability: float
    fraction: float
    size_m: float

    def __post_init__(self) -> None:
        check("permeability", self.permeability, "lens permeability")
        check("fraction", self.fraction, "lens fraction")
        check("patch_size", self.size_m, "lens size")


def dynamic_permeability(host: float, lenses: Lenses, wavenumber: Array, layered: bool) -> Array:
    """The complex permeability (m²), by the strong-contrast expansion about the connected host.

    `wavenumber` is the slow wave's in the host (1/m), and the correlation is exponential (Eqs. 6.45 and 6.47).
    With frequency it rises to the arithmetic mean, from the harmonic mean in layers and from the host's
    Hashin-Shtrikman bound in 3D.
    """
    share, other = lenses.fraction, lenses.permeability
    cut_off = wavenumber * lenses.size_m / (wavenumber * lenses.size_m + 1j)
    if layered:
        passing = other + (1 - share) * (host - other) * cut_off
        return host * passing / (passing + share * (host - other))
    contrast = (other - host) / (other + 2 * host)
    mixed = share * contrast / (1 - (1 - share) * contrast * cut_off**2)
    return np.asarray(host * (1 + 2 * mixed) / (1 - mixed))
