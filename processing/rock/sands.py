"""A clean or shaly sand, predicted from what it is made of by each model of its frame."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from processing.rock.checks import check
from processing.rock.frames import contact_cement, differential_medium, krief
from processing.rock.gassmann import saturated_modulus
from processing.rock.mixing import Moduli, hashin_shtrikman, shaly_sand

MODELS = ("contact_cement", "krief", "differential_medium", "upper_bound")
QUARTZ, CLAY, CLAY_DENSITY = Moduli(36.6e9, 45e9), Moduli(21e9, 7e9), 2580.0  # Mavko et al. 2009


class Prediction(NamedTuple):
    """The dry frame, and the velocities (m/s) when it is full of brine."""

    dry: Moduli
    vp: float
    vs: float


@dataclass(frozen=True)
class Sand:
    """In SI units. `porosity` is the total, and `clay` the clay mineral's share of all minerals."""

    porosity: float
    mineral: Moduli = QUARTZ
    mineral_density: float = 2650.0
    brine_modulus: float = 2.25e9
    brine_density: float = 1000.0
    clay: float = 0.0
    clay_porosity: float = 0.15
    clay_cement: bool = False
    critical_porosity: float = 0.4
    contacts: float = 9.0
    exponent: float = 3.0
    aspect_ratio: float = 0.15

    def __post_init__(self) -> None:
        check("mineral_modulus", self.mineral.bulk)
        check("mineral_shear_modulus", self.mineral.shear)
        check("porosity", self.clay_porosity, "clay porosity")
        check("porosity", self.critical_porosity, "critical porosity")
        for name in ("porosity", "mineral_density", "brine_modulus", "brine_density"):
            check(name, getattr(self, name))

    @property
    def density(self) -> float:
        grains = (1 - self.clay) * self.mineral_density + self.clay * CLAY_DENSITY
        return (1 - self.porosity) * grains + self.porosity * self.brine_density

    @property
    def wet_clay(self) -> Moduli:
        """Krief's frame of the clay mineral, full of brine."""
        dry = krief(CLAY, self.clay_porosity)
        return Moduli(
            saturated_modulus(dry.bulk, CLAY.bulk, self.brine_modulus, self.clay_porosity), dry.shear
        )

    def effective(self) -> tuple[float, Moduli]:
        """The porosity that gas can reach, and the solid around it."""
        return shaly_sand(self.porosity, self.clay, self.clay_porosity, self.mineral, self.wet_clay)

    def predict(self, model: str) -> Prediction:
        """By one of `MODELS`. The last is Hashin and Shtrikman's, which no frame can pass."""
        porosity, solid = self.effective()
        dry = stiffest = hashin_shtrikman([solid, Moduli(0, 0)], [1 - porosity, porosity])[1]
        if model == "contact_cement":
            grains, cement = (self.mineral, self.wet_clay) if self.clay_cement else (solid, solid)
            dry = contact_cement(grains, porosity, cement, self.critical_porosity, self.contacts)
        elif model == "krief":
            dry = krief(solid, porosity, self.exponent)
        elif model == "differential_medium":
            dry = differential_medium(solid, porosity, self.aspect_ratio)
        dry = Moduli(min(dry.bulk, stiffest.bulk), min(dry.shear, stiffest.shear))
        wet = Moduli(saturated_modulus(dry.bulk, solid.bulk, self.brine_modulus, porosity), dry.shear)
        return Prediction(dry, math.sqrt(wet.p_wave / self.density), math.sqrt(wet.shear / self.density))
