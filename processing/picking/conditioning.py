"""Clear traces of what is not seismic: gaps, offsets, spikes and mains hum."""

import numpy as np

from processing.arrays import Array, Booleans, Floats
from processing.picking.hum import remove_hum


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
    remove_hum(traces, interval_s)
    return np.asarray(traces * recorded)


def _remove_spikes(traces: Floats) -> None:
    """No wave that passed an anti-alias filter can rise and die within a single sample."""
    steps = np.abs(np.diff(traces))
    around = steps[:, :-5] + steps[:, 1:-4] + steps[:, 4:-1] + steps[:, 5:]
    rows, columns = np.nonzero(np.minimum(steps[:, 2:-3], steps[:, 3:-2]) > 3 * around)
    traces[rows, columns + 3] = (traces[rows, columns + 2] + traces[rows, columns + 4]) / 2
