"""What the robust stack learns from its residual: bursts, hum, the noise's colour and errors of force."""

import numpy as np
from scipy import fft

from processing.arrays import Booleans, Floats
from processing.sist.train import Train
from processing.sist.windows import TAPS

BLOCK = 32  # samples over which a burst's power is judged
CAUCHY_WIDTH = 3.0  # standard deviations at which a sample has half weight
REPEATABILITY = 0.1  # blows differ: a misfit of this share of the signal is no outlier
LINE_MULTIPLE = 20.0  # of the median power nearby; noise passes it in one bin of a million
LINE_BINS = 256
LEAST_EVIDENCE = 1.3  # the power of the match at the impacts over that between them


def dot(left: Floats, right: Floats) -> float:
    """Unlike BLAS, this sums in the same order with any number of threads."""
    return float(np.sum(left * right))


def cauchy_weights(residual: Floats, signal: Floats, present: Booleans) -> Floats:
    """w = 1 / (1 + r² / s²), where r² is at least its local mean, so that a burst goes out as a whole."""
    power = np.square(residual).reshape(-1, BLOCK)
    step = residual.size // 20_000 | 1
    some = residual[::step][present[::step]]
    sigma = 1.4826 * float(np.median(np.abs(some if some.size > 1000 else residual[present])))
    loudness = np.einsum("bn,bn->b", *[signal.reshape(-1, BLOCK)] * 2)[:, None] / BLOCK
    width = CAUCHY_WIDTH**2 * (sigma**2 + REPEATABILITY**2 * (loudness + loudness.mean())) + 1e-20
    np.maximum(power, np.einsum("bn->b", power)[:, None] / BLOCK, out=power)
    power += width
    weights: Floats = np.divide(width, power, out=power).ravel()
    weights *= present
    return weights


def steady_tones(noise: Floats) -> Floats:
    """The part of `noise` in spectral lines that stand far above their surroundings, as hum does."""
    spectrum = fft.rfft(noise)
    bands = spectrum[: spectrum.size // LINE_BINS * LINE_BINS].reshape(-1, LINE_BINS)
    power = bands.real**2 + bands.imag**2
    lines = np.flatnonzero(power > LINE_MULTIPLE * np.sort(power, axis=1)[:, LINE_BINS // 2, None])
    if not lines.size:
        return np.zeros_like(noise)
    kept = np.zeros_like(spectrum)
    kept[lines] = spectrum[lines]
    tones: Floats = fft.irfft(kept, noise.size)
    return tones


def noise_spectrum(noise: Floats, span: int) -> Floats:
    """Power for each sample by Welch's method, on the frequencies of a transform of `2 * span`."""
    taper = np.hanning(2 * span + 2)[1:-1].astype(np.float32)
    frames = noise[: noise.size // taper.size * taper.size].reshape(-1, taper.size)
    power: Floats = np.mean(np.abs(fft.rfft(frames * taper)) ** 2, axis=0) / dot(taper, taper)
    return power


def refine_forces(train: Train, response: Floats, residual: Floats, weights: Floats) -> Train:
    """One step of descent on the forces, shortened by the share of it that noise alone would explain."""
    matched = train.match(weights * residual, response)
    windows = train.windows
    slope = (matched[windows.first[:, None] + np.arange(TAPS)] * windows.weights).sum(axis=1)
    slope -= slope.mean()  # a common factor belongs to the response
    # Between the impacts the match holds only noise, of whatever colour.
    between = np.linspace(windows.first.min(), windows.first.max(), 8 * slope.size).astype(int)
    chance, found = dot(matched[between], matched[between]) / between.size, dot(slope, slope) / slope.size
    if found <= LEAST_EVIDENCE * chance:
        return train
    slope /= np.sqrt(found)
    change = train.with_forces(slope).convolve(response)
    step = dot(weights * change, residual) / max(dot(weights * change, change), 1e-30)
    return train.with_forces(train.forces + (1 - chance / found) * step * slope)
