"""Shift and stack: from a raw sweep and its impact times to one record."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numba
import numpy as np

from processing.arrays import Array, Floats, Integers
from processing.errors import SistqcError
from processing.sist.lanes import LANES
from processing.sist.stack_kernel import MAX_WINDOWS, SPAN, stack_span
from processing.sist.windows import Windows, plan_windows
from processing.stack_method import StackMethod

TRIMMED_SHARE = 0.2  # dropped at each end
MAX_LENGTH = 2**22
PIECES = 32  # of a record for which no window is whole
CACHE_LINE = 64


@dataclass(frozen=True)
class Stack:
    """Decoded `samples[channels, length]`, and each channel's `fold`: the windows stacked in it."""

    samples: Floats
    fold: Integers


def shift_and_stack(
    raw: Floats, starts: Floats, length: int, method: StackMethod = StackMethod.median
) -> Stack:
    """Decode a sweep: out[c, j] = average over i of raw[c, starts[i] + j] (Götz 2014, section 3.1).

    `starts` are fractional sample indices. A window that touches a gap (NaN or infinity) or an end of `raw`
    is left out of that channel. If that leaves none, the record is stacked in short pieces, each from the
    windows that are whole there, and the fold is the least of theirs. A channel of fold 0 is all NaN.
    """
    raw, starts = np.asarray(raw, np.float32), np.asarray(starts, np.float64)
    _check(raw, starts, length)
    method = StackMethod(method)
    windows = plan_windows(starts[(starts > -length) & (starts < raw.shape[1])])
    samples = np.empty((len(raw), length), np.float32)

    def stack_channel(channel: int) -> int:
        return _stack_trace(raw[channel], windows, method, samples[channel])

    # Plain threads, since numba's own pool may not be entered from two threads or after a fork.
    with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:
        fold = np.array(list(pool.map(stack_channel, range(len(raw)))), np.int64)
    return Stack(samples, fold)


def _check(raw: Floats, starts: Floats, length: int) -> None:
    if raw.ndim != 2 or starts.ndim != 1:
        raise SistqcError(
            f"stack: got samples of shape {raw.shape} and starts of shape {starts.shape}; "
            "give a row for each channel and a start for each impact"
        )
    if not 1 <= length <= MAX_LENGTH:
        raise SistqcError(
            f"stack: a record of {length} samples; set a record length of 1 to {MAX_LENGTH} samples"
        )
    if len(starts) > MAX_WINDOWS:
        raise SistqcError(
            f"stack: {len(starts)} impacts, and the limit is {MAX_WINDOWS}; "
            "check the pilot channel, or split the sweep"
        )
    if not np.isfinite(starts).all():
        raise SistqcError("stack: an impact time is not a finite number; leave that impact out")


def _stack_trace(trace: Floats, windows: Windows, method: StackMethod, out: Floats) -> int:
    """Fill `out`, and return the fold."""
    trace = np.require(trace, requirements=["C", "A"]).view()
    trace.flags.writeable = False  # so that one compiled kernel serves read-only input too
    gaps = np.flatnonzero(~np.isfinite(trace))
    whole = windows.whole(gaps, trace.size, 0, out.size)
    if whole.any():
        return _stack_piece(trace, windows.select(whole), method, 0, out)
    edges = np.linspace(0, out.size, max(1, min(PIECES, out.size // SPAN)) + 1).astype(int)
    fold = len(whole)
    for begin, end in pairwise(edges):
        usable = windows.select(windows.whole(gaps, trace.size, begin, end))
        if not usable.first.size:
            out[:] = np.nan
            return 0
        fold = min(fold, _stack_piece(trace, usable, method, begin, out[begin:end]))
    return fold


def _stack_piece(trace: Floats, windows: Windows, method: StackMethod, begin: int, out: Floats) -> int:
    if out.size < SPAN:  # the kernel reads and writes whole vectors
        padded, wide = np.pad(trace, (0, SPAN)), np.empty(SPAN, np.float32)
        padded.flags.writeable = False
        fold = _stack_piece(padded, windows, method, begin, wide)
        out[:] = wide[: out.size]
        return fold
    fold = len(windows.first)
    cut = {
        StackMethod.median: (fold - 1) // 2,
        StackMethod.mean: 0,
        StackMethod.trimmed: int(TRIMMED_SHARE * fold),
    }[method]
    keys, digits = _scratch(fold * SPAN, np.int32), _scratch(fold * LANES, np.int16)
    stack_span(trace, windows.first + begin, windows.taps, windows.weights, cut, keys, digits, out)
    return fold


def _scratch(size: int, kind: type[np.signedinteger]) -> Array:
    """An empty array that starts on a cache line, so that no vector in it straddles two."""
    spare = np.empty(size + CACHE_LINE, kind)
    return spare[-spare.ctypes.data % CACHE_LINE // spare.itemsize :][:size]
