"""A device's sample clock, measured against the timestamps of its frames."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Array, Floats, Integers

MAX_DRIFT = 1e-3  # no crystal is worse: beyond this it is the timestamps that are wrong


@dataclass(frozen=True)
class Clock:
    """Sample k is taken at start_s + k * interval_s. `scatter_s` is the timestamps' spread about that."""

    start_s: float
    interval_s: float
    drift_ppm: float = 0.0
    scatter_s: float = 0.0

    def times(self, samples: Array) -> Floats:
        return np.asarray(self.start_s + samples * self.interval_s)

    def samples(self, times_s: Array) -> Floats:
        return np.asarray((times_s - self.start_s) / self.interval_s)


def fit_clock(stamps: Integers, nominal_interval_s: float, epoch_ns: int) -> Clock:
    """Fit a line to (sample counter, time in ns) pairs, ignoring stray ones. Times count from `epoch_ns`.

    A positive drift means that the device samples faster than it says.
    """
    samples = stamps[:, 0].astype(np.float64)
    lag = (stamps[:, 1] - epoch_ns) * 1e-9 - samples * nominal_interval_s
    half = len(samples) // 2
    if half == 0:
        return Clock(float(lag[0]), nominal_interval_s)
    # Medians give a start that stray stamps cannot pull; least squares on the rest gives the precision.
    slope = np.median((lag[-half:] - lag[:half]) / (samples[-half:] - samples[:half]))
    residual = lag - slope * samples
    residual -= np.median(residual)
    kept = np.abs(residual) <= 6 * np.median(np.abs(residual)) + 1e-8
    if kept.sum() >= 2:
        slope = np.polyfit(samples[kept], lag[kept], 1)[0]
    slope = np.clip(slope, -MAX_DRIFT * nominal_interval_s, MAX_DRIFT * nominal_interval_s)
    remainder = (lag - slope * samples)[kept]
    interval_s = float(nominal_interval_s + slope)
    drift_ppm = 1e6 * (nominal_interval_s / interval_s - 1)
    return Clock(float(remainder.mean()), interval_s, drift_ppm, float(remainder.std()))
