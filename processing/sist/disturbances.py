"""What the robust stack learns from its residual: bursts, hum, the noise's colour and errors of force."""

from dataclasses import replace

import numpy as np
from scipy import fft

from processing.arrays import Array, Booleans, Floats
from processing.sist.train import Train

BLOCK = 32  # samples over which a burst's power is judged
CAUCHY_WIDTH = 3.0  # standard deviations at which a sample has half weight
REPEATABILITY = 0.1  # blows differ: a misfit of this share of the signal is no outlier
PEAK_BINS, PEAK_MULTIPLE = 32, 40.0  # a line's peak, against the median power of so many bins
SKIRT_BINS, SKIRT_MULTIPLE = 256, 10.0
MOST_FRAMES = 16
LEAST_EVIDENCE = 1.3  # the power of the match at the impacts over that between them


def dot(left: Floats, right: Floats) -> float:
    """Unlike BLAS, this sums in the same order with any number of threads."""
    return float(np.einsum("n,n->", left, right))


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


def prominence(spectrum: Array, width: int = PEAK_BINS) -> Floats:
    """Each bin's power over the median power in its band of `width` bins."""
    bands = np.abs(spectrum[: spectrum.size // SKIRT_BINS * SKIRT_BINS]).reshape(-1, width)
    typical = np.sort(bands, axis=1)[:, width // 2, None] + 1e-6 * bands.max(initial=1e-20)
    ratio: Floats = np.square(bands / typical).ravel()
    return ratio


def steady_tones(trace: Floats, rhythm: Floats) -> Floats | None:
    """The part of `trace` in spectral lines, such as hum. Lines that the impacts have too are signal.

    `rhythm` is the `prominence` of the impacts' own spectrum. A line needs a peak sharper than any that a
    ringing response has; its skirts then go with it.
    """
    spectrum = fft.rfft(trace)
    allowance = np.maximum(rhythm, 1)
    peaks = np.flatnonzero(prominence(spectrum) > PEAK_MULTIPLE * allowance)
    if not peaks.size:
        return None
    lines = np.unique(np.clip(peaks[:, None] + np.arange(-PEAK_BINS, PEAK_BINS + 1), 0, rhythm.size - 1))
    lines = lines[prominence(spectrum, SKIRT_BINS)[lines] > SKIRT_MULTIPLE * allowance[lines]]
    kept = np.zeros_like(spectrum)
    kept[lines] = spectrum[lines]
    tones: Floats = fft.irfft(kept, trace.size, overwrite_x=True)
    return tones


def noise_spectrum(noise: Floats, span: int) -> Floats:
    """Power for each sample by Welch's method, on the frequencies of a transform of `2 * span`."""
    taper = np.hanning(2 * span + 2)[1:-1].astype(np.float32)
    frames = noise[: noise.size // taper.size * taper.size].reshape(-1, taper.size)
    power: Floats = np.mean(
        np.abs(fft.rfft(frames[:: len(frames) // MOST_FRAMES + 1] * taper)) ** 2, axis=0
    ) / dot(taper, taper)
    return power


def trust_pilot(train: Train, measured: Floats, response: Floats, residual: Floats, weights: Floats) -> Train:
    """Move the forces towards those `measured`, as far as the trace bears them out. Updates `residual`."""
    direction = measured - measured.mean()
    return _move_forces(train, direction, 1.0, response, residual, weights) if direction.any() else train


def refine_forces(train: Train, response: Floats, residual: Floats, weights: Floats) -> Train:
    """A step of descent on the forces, less the share that noise would explain. Updates `residual`."""
    weighted = weights * residual
    slope = train.match(weighted, response)
    slope -= slope.mean()  # a common factor belongs to the response
    # Away from the impacts the match holds only noise, of whatever colour.
    anywhere = np.random.default_rng(0).uniform(train.starts.min(), train.starts.max(), slope.size)
    chance, found = replace(train, starts=np.sort(anywhere)).match(weighted, response).var(), slope.var()
    if found <= LEAST_EVIDENCE * chance:
        return train
    return _move_forces(train, slope / np.sqrt(found), float(1 - chance / found), response, residual, weights)


def _move_forces(
    train: Train, direction: Floats, share: float, response: Floats, residual: Floats, weights: Floats
) -> Train:
    change = train.with_forces(direction).convolve(response)
    weighted = weights * change
    step = share * dot(weighted, residual) / max(dot(weighted, change), 1e-20)
    residual -= step * change
    return train.with_forces(train.forces + step * direction)
