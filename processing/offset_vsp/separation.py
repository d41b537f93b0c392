"""Separating waves by their direction and speed along the well (Götz 2014, 6.4, step 4)."""

import numpy as np
from scipy import fft

from processing.arrays import Array, Floats

EDGE = 0.15  # the half-width of the fan's slow edge, as a share of its slowness
END_LEVELS = 20  # few enough for the waves to be straight
ORDER = 6  # down- and upgoing P, shear and tube waves


def ramp(values: Floats) -> Floats:
    """A smooth rise from 0 at 0 to 1 at 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(values, 0, 1)) ** 2)


def separate_by_fk(
    waves: Floats, interval_s: float, spacing_m: float, slowest: float, upgoing: bool = True
) -> Floats:
    """Of waves [vintage, level, time], those that go up (or down) the well faster than `slowest` (m/s).

    A wave u(t - p z) lies on k = -p f, so the sign of k gives the direction and |f / k| the apparent speed.
    Converted shear waves and tube waves are slower than any P wave, and fall outside the fan.
    """
    _, levels, count = waves.shape
    length, height = fft.next_fast_len(3 * count // 2, real=True), fft.next_fast_len(4 * levels)
    spectra = fft.rfft(waves, length)
    above, below = _continued(spectra[:, ::-1])[:, ::-1], _continued(spectra)
    k = fft.fftfreq(height, spacing_m)[:, None] * (1 if upgoing else -1)
    edge = fft.rfftfreq(length, interval_s) / slowest
    # The fan's edges are never sharper than the array can resolve, or they would ring.
    blur = 1 / (levels * spacing_m)
    fan = ramp(0.5 + k / blur) * ramp(0.5 + (edge - k) / np.maximum(2 * EDGE * edge, blur))
    plane = fft.fft(np.concatenate([above, spectra, below], axis=1), height, axis=1)
    plane *= fan
    return np.asarray(fft.irfft(fft.ifft(plane, axis=1)[:, levels : 2 * levels], length)[..., :count])


def _continued(spectra: Array) -> Array:
    """As many levels again past the last, fading, by linear prediction at each frequency.

    A strong wave that stopped short at the end of the array would leak into every direction. All vintages
    take the first one's predictor, so that they pass through the same filter.
    """
    levels = spectra.shape[1]
    predictor = _burg(spectra[0, -END_LEVELS:], min(ORDER, levels // 3))
    longer = np.concatenate([spectra, np.zeros_like(spectra)], axis=1)
    for level in range(levels, 2 * levels):
        longer[:, level] = (longer[:, level - len(predictor) : level] * predictor[::-1]).sum(axis=1)
    return np.asarray(longer[:, levels:] * ramp(np.linspace(1, 0, levels, dtype=np.float32))[:, None])


def _burg(series: Array, order: int) -> Array:
    """For each column, the a of x[n] = Σ a[j] x[n - 1 - j], by Burg's (1975) method, which is stable."""
    forward = backward = series.astype(complex)
    predictor = np.zeros((0, series.shape[1]), complex)
    for _ in range(order):
        forward, backward = forward[1:], backward[:-1]
        power = (np.abs(forward) ** 2 + np.abs(backward) ** 2).sum(axis=0)
        share = 2 * (forward * backward.conj()).sum(axis=0) / np.where(power > 0, power, 1)
        predictor = np.vstack([predictor - share * predictor[::-1].conj(), share])
        forward, backward = forward - share * backward, backward - share.conj() * forward
    return predictor
