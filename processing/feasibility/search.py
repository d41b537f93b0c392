"""The thicknesses and velocity changes that explain an amplitude change and a time shift (Verdon 2010, 1.7)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RectBivariateSpline

from processing.arrays import Booleans, Floats
from processing.errors import SistqcError
from processing.feasibility.ranges import check_range
from processing.feasibility.reservoir import ReservoirLayer
from processing.feasibility.response import SILENT, Experiment

NODES = 601
MOST_WAVELENGTHS = 2
BLOCK = 20_000  # spectral values worked on at once, few enough to stay in the cache


@dataclass(frozen=True)
class Observation:
    """The change in the RMS of the reservoir's reflection, and the delay of a deeper one, with standard errors."""

    amplitude_change_percent: float
    amplitude_error_percent: float
    time_shift_s: float
    time_error_s: float

    def __post_init__(self) -> None:
        check_range("the amplitude change", self.amplitude_change_percent, -100, 1e5, "%")
        check_range("the amplitude's error", self.amplitude_error_percent, 0.01, 1e5, "%")
        check_range("the time shift", self.time_shift_s, -0.1, 0.1, "s", "in seconds and not milliseconds")
        check_range("the time shift's error", self.time_error_s, 1e-7, 0.1, "s")


@dataclass(frozen=True)
class Search:
    """`chi2` is [slowing, thickness]. The confidence region is where it is at most `limit`."""

    thicknesses_m: Floats
    slowings_percent: Floats
    chi2: Floats
    limit: float

    @property
    def region(self) -> Booleans:
        return self.chi2 <= self.limit

    @property
    def best(self) -> tuple[float, float]:
        """The thickness and the slowing that fit best."""
        row, column = np.unravel_index(self.chi2.argmin(), self.chi2.shape)
        return float(self.thicknesses_m[column]), float(self.slowings_percent[row])

    def span(self, values: Floats) -> tuple[float, float]:
        """The least and the greatest, within the region, of what broadcasts to the grid. NaN if nothing fits."""
        inside = np.broadcast_to(values, self.chi2.shape)[self.region]
        return (float(inside.min()), float(inside.max())) if inside.size else (math.nan, math.nan)


def search(
    reservoir: ReservoirLayer,
    observed: Observation,
    frequency_hz: float,
    angle_deg: float = 0.0,
    slowing_percent: tuple[float, float] | None = None,
    lightening_percent: float = 0.0,
    confidence_percent: float = 90.0,
) -> Search:
    """Try layers up to the reservoir's thickness or two wavelengths, and by default every slowing it can bear.

    At the true model the misfit of two Gaussian data is χ² with two degrees of freedom, so χ² ≤ -2 ln(1 - confidence)
    holds the truth that often, however curved the region is. It is empty if no layer explains the data.
    """
    check_range("the confidence", confidence_percent, 50, 99.99, "%")
    low, high = slowing_percent or (0.0, reservoir.most_slowing_percent)
    reservoir.flooded(np.array([low, high]), lightening_percent)
    if high - low < 0.01:
        raise SistqcError(
            f"the drop in vp is to lie from {low:g} to {high:g} %; give the lesser, then a greater"
        )
    experiment = Experiment(reservoir, frequency_hz, angle_deg)
    if experiment.amplitude(experiment.baseline.reflected) < SILENT:
        raise SistqcError(
            "the reservoir reflects nothing before the CO2 comes, so its amplitude has no change in per cent; "
            "give it a contrast with its cap rock"
        )
    thickest = min(reservoir.thickness_m, MOST_WAVELENGTHS * reservoir.wavelength(frequency_hz))
    thicknesses, slowings = np.linspace(0, thickest, NODES), np.linspace(low, high, NODES)
    if not experiment.is_crossed:
        raise SistqcError(
            f"at {angle_deg:g} degrees no P wave crosses the reservoir to be delayed; give an angle below the critical one"
        )
    change, shift = _predict(experiment, slowings, thicknesses, lightening_percent)
    chi2 = ((change - observed.amplitude_change_percent) / observed.amplitude_error_percent) ** 2
    chi2 += ((shift - observed.time_shift_s) / observed.time_error_s) ** 2
    return Search(thicknesses, slowings, chi2, -2 * math.log(1 - confidence_percent / 100))


def _predict(
    experiment: Experiment, slowings: Floats, thicknesses: Floats, lightening: float
) -> tuple[Floats, Floats]:
    """The amplitude change and the time shift. Both are smooth, so they are splined from a coarser grid."""
    reservoir = experiment.reservoir
    wavelengths = thicknesses[-1] / reservoir.wavelength(experiment.frequency_hz)
    rows = np.linspace(slowings[0], slowings[-1], int(15 + 12 * wavelengths))
    columns = np.linspace(0, thicknesses[-1], int(15 + 36 * wavelengths))
    blocks = min(len(rows), 1 + len(rows) * len(columns) * len(experiment.pulse) // BLOCK)
    energies, shifts = [], []
    for block in np.array_split(rows, blocks):
        flooded = reservoir.flooded(block[:, None, None], lightening)
        waves = experiment.monitor(flooded, columns[:, None])
        energies.append(experiment.amplitude(waves.reflected) ** 2)
        shifts.append(experiment.time_shift(flooded, columns[:, None], waves))
    energy, shift = (
        RectBivariateSpline(rows, columns, np.vstack(values), kx=5, ky=5)(slowings, thicknesses)
        for values in (energies, shifts)
    )
    return 100 * (np.sqrt(energy.clip(0)) / experiment.amplitude(experiment.baseline.reflected) - 1), shift
