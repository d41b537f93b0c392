"""Source wavelets."""

import numpy as np
from scipy.signal import fftconvolve

from processing.arrays import Floats

LEAD_PERIODS = {"causal": 0.0, "ricker": 1.5}  # how long before time zero each wavelet begins
BANDWIDTH = 2.5  # the highest frequency that matters, over the dominant one


def wavelet_at(name: str, frequency_hz: float, times_s: Floats) -> Floats:
    """A pulse of a peak near 1: "ricker" is centred on time zero, and "causal" starts then.

    The causal pulse is the slope of sin²(a) cos²(a/4), for a = π f t up to 2π: two fading cycles with no
    mean, and with an onset sharp enough to pick.
    """
    if name == "ricker":
        square = (np.pi * frequency_hz * times_s) ** 2
        return np.asarray((1 - 2 * square) * np.exp(-square))
    angle = np.pi * np.clip(frequency_hz * times_s, 0, 2)
    return np.asarray(np.sin(2 * angle) * np.cos(angle / 4) ** 2 - np.sin(angle) ** 2 * np.sin(angle / 2) / 4)


def source_function(name: str, frequency_hz: float, times_s: Floats) -> Floats:
    """What a line source must emit, at even times, for the far field to have the wavelet's shape.

    Spreading in 2D takes half a time derivative, which turns the phase by 45°. The source is therefore the half
    integral √ω₀ ∫ w(τ) / √(π (t - τ)) dτ, here exact for w linear between samples.
    """
    lags = np.arange(-1.0, len(times_s) + 1).clip(0)
    weights = 4 / 3 * np.diff(lags**1.5, 2) * np.sqrt(2 * frequency_hz * (times_s[1] - times_s[0]))
    return np.asarray(fftconvolve(wavelet_at(name, frequency_hz, times_s), weights)[: len(times_s)])
