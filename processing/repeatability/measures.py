"""Measures of likeness. Each takes two arrays of (traces, samples), and leaves out what is NaN in either."""

import numpy as np
from scipy import fft

from processing.arrays import Floats

FEWEST_SAMPLES = 4


def shared(baseline: Floats, monitor: Floats, centred: bool = False) -> Floats:
    """Both in one array, with zeros where either has no sample and, if `centred`, less their means."""
    pair = np.array([baseline, monitor], dtype=np.float64)
    present = np.isfinite(pair[0]) & np.isfinite(pair[1])
    count = present.sum(axis=-1, keepdims=True)
    present &= count >= FEWEST_SAMPLES
    pair = np.where(present, pair, 0)
    if centred:
        pair -= pair.sum(axis=-1, keepdims=True) / np.maximum(count, 1) * present
    return pair


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray((first * second).sum(axis=-1))


def norm(traces: Floats) -> Floats:
    return np.sqrt(dot(traces, traces))


def ratio(top: Floats, bottom: Floats) -> Floats:
    """The quotient, or NaN where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def nrms(baseline: Floats, monitor: Floats) -> Floats:
    """200 RMS(m - b) / (RMS(b) + RMS(m)), in percent (Kragh and Christie 2002)."""
    pair = shared(baseline, monitor)
    return ratio(200 * norm(pair[1] - pair[0]), norm(pair).sum(axis=0))


def predictability(baseline: Floats, monitor: Floats, lags: int) -> Floats:
    """100 sum(C_bm^2) / sum(C_bb C_mm) over correlations up to `lags` samples (Kragh and Christie 2002).

    The lags have to be few beside the window's length: over all of them, any two traces give 100 %.
    """
    size = fft.next_fast_len(baseline.shape[-1] + lags, real=True)
    spectra = fft.rfft(shared(baseline, monitor, centred=True), size)
    products = spectra[[0, 0, 1]].conj() * spectra[[1, 0, 1]]
    cross, own, other = fft.irfft(products, size)[..., np.arange(-lags, lags + 1)]
    return np.minimum(100 * ratio(dot(cross, cross), dot(own, other)), 100)


def correlation_and_ratio(baseline: Floats, monitor: Floats) -> tuple[Floats, Floats]:
    """Pearson's coefficient, and RMS(m) / RMS(b) with each taken about its mean."""
    pair = shared(baseline, monitor, centred=True)
    own, other = norm(pair)
    return ratio(dot(pair[0], pair[1]), own * other).clip(-1, 1), ratio(other, own)
