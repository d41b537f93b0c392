"""Cutting a window of its own out of each trace. Places are in samples from the trace's first."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.arrays import Array, Floats, Integers
from processing.resampling import HALF_WIDTH


def cut(traces: Floats, starts: Integers, length: int, ends: Array | None = None) -> Floats:
    """`length` samples from each start; NaN outside the trace, and from `ends` on."""
    count = traces.shape[1]
    places = starts[:, None] + np.arange(length)
    inside = (places >= 0) & (places < (count if ends is None else np.minimum(ends, count)[:, None]))
    values = traces[np.arange(len(traces))[:, None], places * inside]
    return np.where(inside, values, np.float64(np.nan))


def cut_between(traces: Floats, starts: Floats, length: int) -> Floats:
    """The same from starts that fall between samples, by a windowed sinc. A start of NaN gives NaN."""
    starts = np.where(np.isfinite(starts), starts, -2.0 * (length + HALF_WIDTH))
    whole = np.rint(starts).astype(np.int64)
    distance = np.arange(-HALF_WIDTH, HALF_WIDTH + 1) - (starts - whole)[:, None]
    weights = np.sinc(distance) * np.cos(np.pi / 2 * distance / (HALF_WIDTH + 0.5)) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    wide = cut(traces, whole - HALF_WIDTH, length + 2 * HALF_WIDTH)
    filled, level = about_mean(wide)
    values = np.einsum("tsk,tk->ts", sliding_window_view(filled, weights.shape[1], axis=1), weights)
    return np.where(np.isfinite(wide[:, HALF_WIDTH:-HALF_WIDTH]), values + level, np.nan)


def about_mean(traces: Floats) -> tuple[Floats, Floats]:
    """The traces less their means, with zeros for missing samples, and the means as a column."""
    present = np.isfinite(traces)
    filled = np.where(present, traces, 0)
    level = filled.sum(axis=1, keepdims=True) / np.maximum(present.sum(axis=1, keepdims=True), 1)
    return (filled - level) * present, level
