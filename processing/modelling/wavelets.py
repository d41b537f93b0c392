"""Source wavelets."""

import numpy as np
from scipy.signal import fftconvolve

from processing.arrays import Floats

LEAD_PERIODS = {"causal": 0.0, "ricker": 1.5}  # how long before time zero each wavelet begins
BANDWIDTH = 2.5  # the highest frequency that matters, over the dominant one
CAUSAL_PERIODS = 0.84  # the length that puts the peak of the spectrum at the dominant frequency


def wavelet_at(name: str, frequency_hz: float, times_s: Floats) -> Floats:
    """A pulse of peak 1: "ricker" is centred on time zero, and "causal" starts then.

    The causal pulse is one cycle, sin(a) sin(a/2) for a from 0 to 2π.
    """
    if name == "ricker":
        square = (np.pi * frequency_hz * times_s) ** 2
        return np.asarray((1 - 2 * square) * np.exp(-square))
    angle = 2 * np.pi * np.clip(frequency_hz * times_s / CAUSAL_PERIODS, 0, 1)
    return np.asarray(np.sin(angle) * np.sin(angle / 2) * 27**0.5 / 4)


def source_function(name: str, frequency_hz: float, times_s: Floats) -> Floats:
    """What a line source must emit, at even times, for the far field to have the wavelet's shape.

    Spreading in 2D takes half a time derivative, which turns the phase by 45°. The source is therefore the half
    integral √ω₀ ∫ w(τ) / √(π (t - τ)) dτ, here exact for w linear between samples.
    """
    lags = np.arange(-1.0, len(times_s) + 1).clip(0)
    weights = 4 / 3 * np.diff(lags**1.5, 2) * np.sqrt(2 * frequency_hz * (times_s[1] - times_s[0]))
    return np.asarray(fftconvolve(wavelet_at(name, frequency_hz, times_s), weights)[: len(times_s)])
