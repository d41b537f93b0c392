"""How finely a wave must be sampled in space and time, and how much work is allowed."""

import math

import numpy as np

from processing.arrays import Floats
from processing.errors import SistqcError
from processing.modelling.model import ElasticModel
from processing.modelling.wavelets import BANDWIDTH

CELLS_PER_WAVELENGTH = 5  # Levander (1988), for the shortest wave
COURANT = 0.95 / (math.sqrt(2) * (9 / 8 + 1 / 24))
STEPS_PER_PERIOD = 100  # time stepping then speeds the dominant frequency by under 0.02 %
MAX_STEPS = 1_000_000
MAX_UPDATES = 2e11
MAX_SAMPLES = 50_000_000


def largest_cell(vp: Floats, vs: Floats, frequency_hz: float) -> float:
    """The cell (m) that fits five times into the slowest wave, at 2.5 times the dominant frequency."""
    return float(np.where(vs > 0, vs, vp).min()) / (CELLS_PER_WAVELENGTH * BANDWIDTH * frequency_hz)


def steps_per_sample(model: ElasticModel, frequency_hz: float, duration_s: float, interval_s: float) -> int:
    """The fewest time steps to a sample that are stable and accurate. Refuses what would disperse or alias."""
    if not all(0 < value < math.inf for value in (frequency_hz, duration_s, interval_s)):
        raise SistqcError("the frequency, the duration and the sample interval must be positive")
    cell_m = largest_cell(model.vp, model.vs, frequency_hz)
    if model.cell_m > cell_m * (1 + 1e-6):
        raise SistqcError(
            f"cells of {model.cell_m:g} m would disperse a {frequency_hz:g} Hz wave; use cells of at most "
            f"{_down(cell_m):g} m, or a frequency of at most {_down(frequency_hz * cell_m / model.cell_m):g} Hz"
        )
    if interval_s > (longest_s := 1 / (2 * BANDWIDTH * frequency_hz)):
        raise SistqcError(
            f"samples {interval_s:g} s apart would alias a {frequency_hz:g} Hz wavelet; "
            f"use an interval of at most {_down(longest_s):g} s"
        )
    if duration_s < interval_s:
        raise SistqcError(f"a record of {duration_s:g} s is shorter than one sample; give a longer duration")
    step_s = min(COURANT * model.cell_m / float(model.vp.max()), 1 / (STEPS_PER_PERIOD * frequency_hz))
    return math.ceil(interval_s / step_s - 1e-9)


def check_work(cells: int, steps: float, samples: float) -> None:
    for what, amount, limit in (
        ("time steps", steps, MAX_STEPS),
        ("cell updates", cells * steps, MAX_UPDATES),
        ("samples", samples, MAX_SAMPLES),
    ):
        if amount > limit:
            raise SistqcError(
                f"a shot would take {amount:.3g} {what} and the limit is {limit:.3g}; "
                "use a shorter duration, a longer interval or a lower frequency"
            )


def _down(value: float) -> float:
    """Rounded down to three digits, so that the advice can be followed as printed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.floor(value / unit) * unit
