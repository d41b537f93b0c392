"""The thinnest layer of CO2 that stands out of a survey's time-lapse noise (Caspari 2013, 3.3)."""

import math
from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.errors import SistqcError
from processing.feasibility.ranges import check_range
from processing.feasibility.reservoir import Plume, ReservoirLayer
from processing.feasibility.response import SILENT, Experiment

ARRIVAL_PERIODS = 2  # over which a trace's signal-to-noise ratio is measured
THICKNESSES = 240
THINNEST_M = 1e-3


@dataclass(frozen=True)
class Noise:
    """What differs between two surveys of unchanged ground, in two independent parts.

    `nrms_percent` is the part that grows with the signal, from coupling, positions and the source. Ambient noise
    does not: `snr_db` is the first arrival over it in either survey, and `loss_db` how much weaker than the first
    arrival a perfect reflection from the reservoir would be. Stacking `fold` traces lowers ambient noise alone.
    """

    nrms_percent: float = 0.0
    snr_db: float = math.inf
    loss_db: float = 0.0
    fold: int = 1

    def __post_init__(self) -> None:
        check_range("the NRMS", self.nrms_percent, 0, 200, "%")
        check_range("the signal-to-noise ratio", self.snr_db, -200, math.inf, "dB")
        check_range("the loss", self.loss_db, 0, 200, "dB")
        check_range("the fold", self.fold, 1, 1e6)
        if not self.nrms_percent and not self.ambient:
            raise SistqcError("the NRMS is 0 %, which no survey reaches; give a positive one")

    @property
    def ambient(self) -> float:
        """The RMS of the ambient noise in the difference of two surveys, over that of the first arrival."""
        return math.sqrt(2 / self.fold) * math.pow(10, -self.snr_db / 20)


@dataclass(frozen=True)
class Detection:
    """RMS(signal + noise) / RMS(noise) in the difference of two surveys, for each thickness.

    `reflection` is for the reservoir's own reflection, and `transmission` for the first arrival below it.
    """

    thicknesses_m: Floats
    reflection: Floats
    transmission: Floats
    threshold: float

    def thinnest(self, ratios: Floats) -> float:
        """Where `reflection` or `transmission` first reaches the threshold; NaN if even a full reservoir does not."""
        if not (seen := ratios >= self.threshold).any():
            return math.nan
        last = slice(int(seen.argmax()) - 1, int(seen.argmax()) + 1)
        signal, needed = np.sqrt(ratios[last] ** 2 - 1), math.sqrt(self.threshold**2 - 1)
        return float(np.interp(needed, signal, self.thicknesses_m[last]))

    def at(self, ratios: Floats, thickness_m: float) -> float:
        return float(np.interp(thickness_m, self.thicknesses_m, ratios))


def detect(
    reservoir: ReservoirLayer,
    plume: Plume,
    noise: Noise,
    frequency_hz: float,
    angle_deg: float = 0.0,
    threshold: float = 2.0,
) -> Detection:
    """Try every thickness, the plume's among them, against Caspari's Eq. 3.4.

    For noise that is independent of the signal her ratio is sqrt(1 + signal² / noise²). The reflection's window
    runs from one period before the top of the reservoir to one after its base.
    """
    check_range("the threshold", threshold, 1.01, 100, hint="as noise alone gives 1")
    experiment = Experiment(reservoir, frequency_hz, angle_deg)
    flooded = reservoir.flooded(plume.slowing_percent, plume.lightening_percent)
    steps = np.geomspace(THINNEST_M, reservoir.thickness_m, THICKNESSES)
    thicknesses = np.union1d(steps, [0, plume.thickness_m])
    baseline, monitor = experiment.baseline, experiment.monitor(flooded, thicknesses[:, None])
    signal = experiment.amplitude(monitor.reflected - baseline.reflected)

    before = float(experiment.amplitude(baseline.reflected))
    if before < SILENT and not noise.ambient:
        raise SistqcError(
            "the reservoir reflects nothing before the CO2 comes, so an NRMS sets no noise level; "
            "give it a contrast with its cap rock, or take the noise from a survey"
        )
    window = math.sqrt(1 + experiment.periods_across / ARRIVAL_PERIODS)
    ambient = noise.ambient * 10 ** (noise.loss_db / 20) * window
    reflection = np.hypot(1, signal / math.hypot(noise.nrms_percent / 100 * before, ambient))

    transmission = np.full(len(thicknesses), np.nan)
    if experiment.is_crossed:
        change = experiment.amplitude(monitor.transmitted - baseline.transmitted)
        level = math.hypot(noise.nrms_percent / 100, noise.ambient) * experiment.amplitude(
            baseline.transmitted
        )
        transmission = np.hypot(1, change / level)
    return Detection(thicknesses, reflection, transmission, threshold)
