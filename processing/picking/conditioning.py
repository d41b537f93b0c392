"""Clear traces of what is not seismic: gaps, offsets, spikes and mains hum."""

import numpy as np

from processing.arrays import Array, Floats

MAINS_HZ = (50.0, 60.0)
HARMONICS = (1, 3, 5)
BLOCK_S = 0.005
# A fit that leaves more of the quiet stretches' power than this has not found hum.
HUM_RESIDUE = 0.7


def clean(samples: Array, interval_s: float) -> Floats:
    """Traces about zero with a peak near one, free of hum and of lone spikes. Gaps become zeros."""
    recorded = np.isfinite(samples)
    traces = np.where(recorded, samples, 0).astype(np.float64)
    for trace, known in zip(traces, recorded, strict=True):
        if known.any():
            middle = known.sum() // 2
            trace[known] -= np.partition(trace[known], middle)[middle]
    traces /= np.maximum(np.abs(traces).max(axis=1, keepdims=True), np.finfo(float).tiny)
    _remove_spikes(traces)
    return np.asarray(_without_hum(traces, interval_s) * recorded)


def _remove_spikes(traces: Floats) -> None:
    """No wave that passed an anti-alias filter can rise and die within a single sample."""
    steps = np.abs(np.diff(traces))
    around = steps[:, :-5] + steps[:, 1:-4] + steps[:, 4:-1] + steps[:, 5:]
    rows, columns = np.nonzero(np.minimum(steps[:, 2:-3], steps[:, 3:-2]) > 3 * around)
    traces[rows, columns + 3] = (traces[rows, columns + 2] + traces[rows, columns + 4]) / 2


def _without_hum(traces: Floats, interval_s: float) -> Floats:
    """Subtract mains sinusoids fitted where each trace is quiet. A notch filter would ring."""
    count, length = traces.shape
    if length * interval_s < 1 / min(MAINS_HZ) or interval_s * max(MAINS_HZ) > 0.4:
        return traces
    width = max(round(BLOCK_S / interval_s), 8)
    blocks = length // width

    def power(values: Floats) -> Floats:
        cut = values[:, : blocks * width].reshape(count, blocks, width)
        return np.asarray(np.einsum("tbs,tbs->tb", cut, cut) + 1e-12)

    before = power(traces)
    best, least = traces.copy(), np.full(count, np.log(HUM_RESIDUE))
    for mains in MAINS_HZ:
        frequencies = [mains * harmonic for harmonic in HARMONICS if mains * harmonic * interval_s <= 0.4]
        phase = 2 * np.pi * interval_s * np.outer(frequencies, np.arange(length))
        basis = np.vstack([np.cos(phase), np.sin(phase), np.ones(length)])
        cut = basis[:, : blocks * width].reshape(-1, blocks, width).transpose(1, 0, 2)
        grams = (cut @ cut.transpose(0, 2, 1)).reshape(blocks, -1)
        products = cut @ traces[:, : blocks * width].reshape(count, blocks, width).transpose(1, 2, 0)
        after = before
        for _ in range(2):
            # Blocks of padding are silent, not quiet: they say nothing about the hum.
            weights = np.where(before > 2e-12, 1 / after, 0)
            normal = (weights @ grams).reshape(count, len(basis), -1) + 1e-6 * np.eye(len(basis))
            right = np.einsum("tb,bkt->tk", weights, products)
            residual = traces - np.linalg.solve(normal, right[..., None])[..., 0] @ basis
            after = power(residual)
        change = (np.log(after / before) * (before > 2e-12)).mean(axis=1)
        better = change < least
        best[better], least[better] = residual[better], change[better]
    return best
