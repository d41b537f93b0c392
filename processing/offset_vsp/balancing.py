"""Evening out traces in frequency and in time (Götz 2014, 6.4, step 5)."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from processing.arrays import Floats

FLOOR = 1e-4  # of the highest power: what is fainter is not raised to full strength


def _balance(power: Floats, width: float) -> Floats:
    """The factor that brings the running mean of the power to one."""
    mean = uniform_filter1d(power.astype(np.float64), max(1, round(width)) | 1, axis=-1).clip(0)
    level = np.sqrt(np.maximum(mean, FLOOR * mean.max(axis=-1, keepdims=True)))
    return np.asarray(np.divide(1, level, out=np.zeros_like(level), where=level > 0))


def whiten(samples: Floats, interval_s: float, smoothing_hz: float) -> Floats:
    """Divide each spectrum by its running RMS, keeping the phase and the trace's energy. Band-pass it next."""
    count = samples.shape[-1]
    spectra = fft.rfft(samples, 2 * count)
    flat = spectra * _balance(np.abs(spectra) ** 2, smoothing_hz * 2 * count * interval_s)
    before, after = (np.linalg.norm(part, axis=-1, keepdims=True) for part in (spectra, flat))
    return np.asarray(fft.irfft(flat * before / np.where(after > 0, after, 1))[..., :count])


def agc_gain(samples: Floats, interval_s: float, window_s: float) -> Floats:
    """Automatic gain control: the factor for each sample that makes the RMS in a window round it one."""
    return _balance(samples**2, min(window_s / interval_s, 2 * samples.shape[-1]))
