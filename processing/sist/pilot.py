"""Cleaning the pilot: offset, drift, mains hum and spikes are taken off, and its peaks are listed."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Booleans, Floats, Integers
from processing.kernels import kernel

BLOCK_S = 0.2  # long enough to tell 50 Hz from 60 Hz, short enough to follow a wandering generator
MAINS_HZ = (50.0, 60.0)
HARMONICS_HZ = (100.0, 120.0, 150.0, 180.0)
FIT_POINTS = 200  # in a block
NOISE_MULTIPLE = 5.5  # Gaussian noise passes this once in 25 million samples
DYNAMIC_RANGE = 30.0  # peaks so much smaller than the largest ones are ignored
PEAK_SPACING_S = 0.0005
SPIKE_WIDTH = 1.25  # energy round a peak over its square, in samples
PULSE_WIDTH = 1.8


@dataclass(frozen=True)
class Pilot:
    """The cleaned `trace` (0 where missing), its `noise` level, and the sample indices of its `peaks`.

    `spiky` says that most peaks are one sample wide: trigger pulses, or else mere interference.
    """

    trace: Floats
    noise: float
    peaks: Integers
    spiky: bool


def clean_pilot(samples: Floats, present: Booleans, interval_s: float) -> Pilot:
    """Clean a pilot of which at least one sample is `present`."""
    some = _thinned(samples, present)
    centred = np.where(present, samples - np.median(some), 0).astype(np.float32, copy=False)
    background = _background(centred, present, interval_s)
    trace = np.where(present, centred - background, 0)
    # The lower quartile of |Gaussian noise| is 0.3186 sigma, and is little raised by long ringing.
    noise = float(np.quantile(np.abs(_thinned(trace, present)), 0.25)) / 0.3186
    unfitted = float(np.abs(_thinned(background, present)).mean()) / DYNAMIC_RANGE
    threshold = max(NOISE_MULTIPLE * noise, unfitted)
    spacing = max(2, round(PEAK_SPACING_S / interval_s))
    peaks = _peaks(trace, threshold, spacing)
    if not peaks.size:
        return Pilot(trace, noise, peaks, False)
    widths = _widths(trace, peaks, noise)
    narrow = widths < SPIKE_WIDTH
    wide = widths[~narrow & (np.abs(trace[peaks]) > 1.3 * threshold)]
    spiky = not (wide.size > 0.2 * narrow.sum() and np.median(wide) > PULSE_WIDTH)
    if not spiky and narrow.any():
        trace[peaks[narrow]] = 0
        peaks = _peaks(trace, threshold, spacing)
    heights = np.abs(trace[peaks])
    return Pilot(trace, noise, peaks[heights > np.sort(heights)[-10:][0] / DYNAMIC_RANGE], spiky)


def at_rail(samples: Floats, present: Booleans, peaks: Integers) -> Booleans:
    """Clipped samples: those at an extreme value that several pulses hold for two samples running."""
    railed = np.zeros(samples.size, bool)
    for rail in (samples.min(where=present, initial=np.inf), samples.max(where=present, initial=-np.inf)):
        there = samples == rail
        # A rail that no peak touches is the resting level of a one-sided pulse.
        if np.count_nonzero(there[1:] & there[:-1]) >= 3 and there[peaks].any():
            railed |= there
    return railed


def _thinned(values: Floats, present: Booleans) -> Floats:
    """Enough of the present samples for a robust statistic."""
    step = values.size // 20_000 | 1
    some = values[::step][present[::step]]
    return some if some.size > 1000 else values[present]


def _background(trace: Floats, present: Booleans, interval_s: float) -> Floats:
    """Offset, drift and hum, fitted block by block with Cauchy weights that shut the impacts out."""
    size = round(BLOCK_S / interval_s)
    if not FIT_POINTS <= size <= trace.size:
        return np.zeros_like(trace)
    time = (np.arange(size) - size / 2) * interval_s
    phase = 2 * np.pi * np.array(MAINS_HZ + HARMONICS_HZ)[:, None] * time
    waves, ramp, mains = np.exp(1j * phase), time / BLOCK_S, len(MAINS_HZ)
    waves = np.vstack([waves, waves[:mains] * ramp])
    basis = np.vstack([np.ones(size), ramp, ramp**2, waves.real, waves.imag])
    starts = np.minimum(np.arange(0, trace.size, size), trace.size - size)
    points = np.arange(0, size, size // FIT_POINTS)
    values, known = trace[starts[:, None] + points], present[starts[:, None] + points]
    design = basis[:, points]
    residual = values
    for _ in range(4):
        scale = 3 * np.sort(np.abs(residual), axis=1)[:, points.size // 2, None].astype(float) + 1e-30
        weighted = design * (known / (1 + (residual / scale) ** 2))[:, None, :]
        normal = weighted @ design.T + 1e-3 * np.eye(len(basis))  # damped for blocks that are mostly gap
        amounts = np.linalg.solve(normal, weighted @ values[:, :, None])[:, :, 0]
        residual = values - np.einsum("bk,kn->bn", amounts, design)
    blocks = np.einsum("bk,kn->bn", amounts.astype(np.float32), basis.astype(np.float32))
    return np.concatenate([blocks[:-1].ravel()[: starts[-1]], blocks[-1]])


def _peaks(trace: Floats, threshold: float, spacing: int) -> Integers:
    size = np.abs(trace)
    above = np.flatnonzero(size > threshold)
    return above[_is_peak(size, above, spacing, np.ones(above.size, bool))]


@kernel()
def _is_peak(size: Floats, above: Integers, spacing: int, result: Booleans) -> Booleans:
    """Which of the samples `above` are the first highest within `spacing` samples."""
    for index in range(above.size):
        at = above[index]
        for step in range(1, spacing + 1):
            earlier = at >= step and size[at - step] >= size[at]
            if earlier or (at + step < size.size and size[at + step] > size[at]):
                result[index] = False
                break
    return result


def _widths(trace: Floats, peaks: Integers, noise: float) -> Floats:
    around = np.arange(-4, 13)
    relative = trace.take(peaks[:, None] + around, mode="clip") / trace[peaks, None]
    widths: Floats = (relative**2).sum(axis=1) - around.size * (noise / trace[peaks]) ** 2
    return widths
