"""Clear traces of what is not seismic: gaps, offsets, spikes and mains hum."""

from functools import lru_cache

import numpy as np

from processing.arrays import Array, Booleans, Floats

MAINS_HZ = (50.0, 60.0)
HARMONICS = (1, 3, 5)
# The mains wander, so the fundamental's amplitude and phase get a polynomial term for each such stretch.
STEADY_S = 0.25
MOST_TERMS = 5
# Hum is fitted to samples about this far apart, weighted in blocks of this many.
FIT_INTERVAL_S = 0.0005
BLOCK = 10
# A fit that leaves more of the quiet stretches' power than this has not found hum.
HUM_RESIDUE = 0.6
SILENCE = 1e-12


def recorded_samples(samples: Array) -> Booleans:
    """False in gaps, and in zeros that pad the start of every trace alike."""
    recorded = np.isfinite(samples)
    starts = (samples != 0).argmax(axis=1)[samples.any(axis=1)]
    if len(starts) > 3 and starts.min() == starts.max():
        recorded[:, : starts[0]] = False
    return np.asarray(recorded)


def clean(samples: Array, recorded: Booleans, interval_s: float) -> Floats:
    """Traces about zero with a peak near one, free of hum and of lone spikes. Gaps become zeros."""
    traces = np.where(recorded, samples, np.nan)
    middle = np.sort(traces)[np.arange(len(traces)), recorded.sum(axis=1) // 2, None]
    traces = np.where(recorded, traces.astype(np.float64) - middle, 0)
    _remove_spikes(traces)
    traces /= np.maximum(np.abs(traces).max(axis=1, keepdims=True), np.finfo(float).tiny)
    if traces.shape[1] * interval_s >= 1 / min(MAINS_HZ) and interval_s * max(MAINS_HZ) <= 0.4:
        _remove_hum(traces, interval_s)
    return np.asarray(traces * recorded)


def _remove_spikes(traces: Floats) -> None:
    """No wave that passed an anti-alias filter can rise and die within a single sample."""
    steps = np.abs(np.diff(traces))
    around = steps[:, :-5] + steps[:, 1:-4] + steps[:, 4:-1] + steps[:, 5:]
    rows, columns = np.nonzero(np.minimum(steps[:, 2:-3], steps[:, 3:-2]) > 3 * around)
    traces[rows, columns + 3] = (traces[rows, columns + 2] + traces[rows, columns + 4]) / 2


def _remove_hum(traces: Floats, interval_s: float) -> None:
    """Subtract mains sinusoids fitted where each trace is quiet. A notch filter would ring."""
    count, length = traces.shape
    stride = max(int(FIT_INTERVAL_S / interval_s), 1)
    blocks = traces[:, : length // (stride * BLOCK) * stride * BLOCK : stride].reshape(count, -1, BLOCK)
    before = np.einsum("tbs,tbs->tb", blocks, blocks) + SILENCE
    # Blocks of padding are silent, not quiet: they say nothing about the hum.
    heard = before > 2 * SILENCE
    fits, changes = [], []
    for mains in MAINS_HZ:
        basis, sparse, grams = _hum_basis(mains, length, interval_s, stride)
        after = before
        for _ in range(3):
            weights = heard / after
            normal = (weights @ grams).reshape(count, len(basis), -1) + 1e-6 * np.eye(len(basis))
            right = (blocks * weights[..., None]).reshape(count, -1) @ sparse.T
            amplitudes = np.linalg.solve(normal, right[..., None])[..., 0]
            residual = blocks - (amplitudes @ sparse).reshape(blocks.shape)
            after = np.einsum("tbs,tbs->tb", residual, residual) + SILENCE
        fits.append((amplitudes, basis))
        changes.append((np.log(after / before) * heard).mean(axis=1))
    for (amplitudes, basis), change in zip(fits, changes, strict=True):
        chosen = (change < np.log(HUM_RESIDUE)) & (change == np.min(changes, axis=0))
        traces[chosen] -= amplitudes[chosen] @ basis


@lru_cache(maxsize=4)
def _hum_basis(mains: float, length: int, interval_s: float, stride: int) -> tuple[Floats, Floats, Floats]:
    """The shapes that hum can take, the same at the fitted samples, and their products in each block."""
    phase = 2 * np.pi * mains * interval_s * np.arange(length)
    degree = min(int(length * interval_s / STEADY_S + 0.5), MOST_TERMS)
    drifts = np.polynomial.legendre.legvander(np.linspace(-1, 1, length), degree).T
    overtones = [np.exp(1j * order * phase) for order in HARMONICS[1:] if mains * order * interval_s <= 0.4]
    waves = np.vstack([drifts * np.exp(1j * phase), *overtones])
    basis = np.vstack([waves.real, waves.imag, np.ones(length)])
    sparse = basis[:, : length // (stride * BLOCK) * stride * BLOCK : stride].copy()
    cut = sparse.reshape(len(basis), -1, BLOCK).transpose(1, 0, 2)
    return basis, sparse, (cut @ cut.transpose(0, 2, 1)).reshape(len(cut), -1)
