"""From a change of P velocity to the range of CO2 saturation and mass that could have caused it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Booleans, Floats
from processing.errors import SistqcError
from processing.rock.reservoir import Reservoir

DETECTION_PERCENT = 0.5
# Closely spaced near zero, where the uniform curve falls most steeply.
SATURATIONS = np.linspace(0, 1, 2001) ** 3


@dataclass(frozen=True)
class Co2Estimate:
    """Saturations are fractions of the pore space, NaN where no ray has been. Masses leave those cells out."""

    saturation_low: Floats
    saturation_high: Floats
    cannot_tell: Booleans
    mass_low_kg_per_m: float
    mass_high_kg_per_m: float
    remarks: tuple[str, ...]


def estimate_co2(
    reservoir: Reservoir,
    change_percent: ArrayLike,
    coverage: ArrayLike,
    cell_area_m2: float,
    detection_percent: float | None = None,
) -> Co2Estimate:
    """The least saturation (uniform bound) and the greatest (patchy bound) that explain each cell's drop.

    The mass is Σ area · porosity · saturation · gas density. A change below `detection_percent` (default 0.5)
    counts as none. The uniform curve is flat, and turns back, once the drop comes that close to its greatest
    or reaches that of full saturation: there the range runs up to 1.
    """
    detection = DETECTION_PERCENT if detection_percent is None else detection_percent
    drop, rays = -np.asarray(change_percent, float), np.asarray(coverage, float)
    if drop.shape != rays.shape:
        raise SistqcError(
            f"the change has the shape {drop.shape} and the coverage {rays.shape}; give one grid"
        )
    if not 0 < cell_area_m2 < np.inf:
        raise SistqcError(f"the area of a cell is {cell_area_m2:g}; give square metres above zero")
    if not 0 <= detection < 100:
        raise SistqcError(f"the detection limit is {detection:g}; give per cent, from 0 to below 100")
    uniform, patchy = (-reservoir.change_percent(SATURATIONS, bound) for bound in (False, True))
    greatest = float(uniform.max())
    covered = (rays > 0) & np.isfinite(drop)
    slower, faster = covered & (drop > detection), covered & (-drop > detection)
    beyond = slower & (drop > greatest)
    flat = slower & (drop >= min(greatest - detection, uniform[-1]))

    falling = slice(int(uniform.argmax()) + 1)
    low = np.interp(np.minimum(drop, greatest - detection), uniform[falling], SATURATIONS[falling])
    # In a stiff rock the patchy curve rises at first; the greatest saturation lies on its last descent.
    descent = np.minimum.accumulate(patchy[::-1])[::-1]
    high = np.where(flat, 1, np.interp(drop, descent, SATURATIONS))
    low, high = (np.where(covered, np.where(slower, bound, 0), np.nan) for bound in (low, high))

    hidden = float(np.interp(detection, descent, SATURATIONS))
    blind = covered & ~slower & (uniform[-1] <= detection)
    findings = (
        (~covered, "no ray has passed, so any CO2 there is not counted."),
        (
            flat & ~beyond,
            "the drop lies on the flat part of the uniform curve, where more CO2 slows the rock no further: "
            "it shows CO2, but not how much.",
        ),
        (
            beyond,
            f"the drop is more than the {greatest:.1f} % that CO2 can cause in this rock. They count as full at "
            "the upper end; check the rock's values, and whether the pore pressure has risen.",
        ),
        (
            faster,
            "the rock has become faster, which may be noise or a fall of pressure. They count as no CO2.",
        ),
        (blind, "no drop is seen, but this rock is so stiff that it would show none when full of CO2."),
    )
    remarks = [f"In {cells.sum():,} of {drop.size:,} cells {text}" for cells, text in findings if cells.any()]
    if detection > 0:
        remarks.append(
            f"A drop under {detection:g} % counts as no CO2, though patches could hide a saturation of "
            f"{100 * hidden:.0f} % in it."
        )
    full_kg = cell_area_m2 * reservoir.porosity * reservoir.gas_density
    return Co2Estimate(
        low,
        high,
        ~covered | flat | faster | blind,
        full_kg * float(np.nansum(low)),
        full_kg * float(np.nansum(high)),
        tuple(remarks),
    )
