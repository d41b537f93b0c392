"""The thresholds of the trace flags. docs/trace-health.md explains each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TraceLimits:
    """Ratios are of amplitudes, against the neighbouring receivers."""

    dead_ratio: float = 0.01
    weak_ratio: float = 0.15
    noisy_ratio: float = 5.0
    # A trace that is clearer than this is not noisy, however quiet its neighbours are.
    noisy_below_snr_db: float = 26.0
    clipped_percent: float = 0.01
    hum_percent: float = 90.0
    # The share of the raw record's pieces, each of up to 0.1 s, that hold a spike.
    spiky_percent: float = 5.0
    reversed_correlation: float = 0.7
