"""Rough onsets and the dominant period, from which every later window takes its length."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from processing.arrays import Booleans, Floats
from processing.kernels import kernel

SHORTEST = 8
# The rise in mean power that marks an arrival at all, and the one that marks a yet earlier arrival.
FIRST_RISE = 4.0
EARLIER_RISE = 10.0
# Averaging this many samples brings out an arrival that broadband noise hides.
COARSE = 4
SHORTEST_PERIOD = 4.0
POOL = 4
# How many times higher in frequency a hidden arrival is sought, and its power over the median there.
SHARPER = 3.0
BURST = 15.0


def rough_onsets(traces: Floats, recorded: Booleans, impacts: Floats) -> Floats:
    """A rough onset on each trace, in samples; NaN without an arrival. `impacts` are the samples of time zero."""
    onsets = np.full(len(traces), np.nan)
    for row, start in enumerate(recorded.argmax(axis=1)):
        trace, impact = traces[row, start:], max(int(impacts[row]) - start, 0)
        fine = _rough_onset(trace, impact)
        averaged = trace[: len(trace) // COARSE * COARSE].reshape(-1, COARSE) @ np.ones(COARSE)
        coarse = COARSE * _rough_onset(averaged, impact // COARSE)
        onsets[row] = start + (coarse if np.isnan(fine) or coarse < fine - COARSE * SHORTEST else fine)
    return onsets


def dominant_period(traces: Floats, onsets: Floats) -> float:
    """The period just after the onsets, in samples: four times the lag of the autocorrelation's first zero.

    The autocorrelation is pooled over a few neighbours, and its window grows until it holds a whole cycle.
    Broadband noise adds only at lag zero, so it does not shorten the result. Traces whose first arrival
    is lost in noise give the longer period of a later one, so the shortest third decide.
    """
    found = np.isfinite(onsets)
    traces, starts = traces[found], onsets[found].astype(np.int64)[:, None]
    pools = np.arange(0, max(len(traces) - POOL + 1, 1), POOL)
    periods = np.full(len(pools), np.inf)
    size = 3 * SHORTEST // 2
    while size < traces.shape[1] and np.isfinite(periods).sum() <= len(pools) // 3:
        around = np.take_along_axis(
            traces, (starts + np.arange(-size // 2, size)).clip(0, traces.shape[1] - 1), 1
        )
        after = around[:, -size:] - around[:, :-size].mean(axis=1, keepdims=True)
        after /= np.linalg.norm(after, axis=1, keepdims=True) + 1e-30
        spectra = np.add.reduceat(np.abs(np.fft.rfft(after, 2 * size)) ** 2, pools)
        for pool, correlation in enumerate(np.fft.irfft(spectra)[:, :size]):
            if lag := int(np.argmax(correlation < 0)):
                period = 4 * (lag + correlation[lag] / (correlation[lag - 1] - correlation[lag]))
                swings = correlation[: 3 * lag].min() < -0.2 * correlation[0]
                if swings and 1.2 * period <= size and np.isinf(periods[pool]):
                    periods[pool] = period
        size = int(1.3 * size)
    return float(np.clip(np.sort(periods)[len(pools) // 3], SHORTEST_PERIOD, traces.shape[1] / 4))


def sharper_onsets(traces: Floats, onsets: Floats, impacts: Floats, period: float) -> Floats:
    """Onsets of a burst of higher frequency well ahead of `onsets`; NaN where there is none.

    Tube waves and ground roll can be all that shows unfiltered. The P wave then stands out in a higher band.
    """
    found = np.full(len(traces), np.nan)
    short = period / SHARPER
    width = round(short)
    for row in np.flatnonzero(onsets > 3 * period) if short >= 1.5 * SHORTEST_PERIOD else ():
        start = max(int(impacts[row] - 8 * period), 0)
        quiet = traces[row, start : max(int(onsets[row] - period / 2), start + width)]
        band = gaussian_filter1d(quiet, short / 5, order=2)
        power = uniform_filter1d(band**2, width)
        # The first quarter is left out: no P wave is that much faster, but the trigger's crosstalk is.
        first = max(int(0.75 * impacts[row] + 0.25 * onsets[row]) - start, width)
        floor = (1e-3 * np.abs(traces[row]).max() / (short / 5) ** 2) ** 2
        loud = power[first:-width] > BURST * max(np.sort(power)[len(power) // 2], floor)
        if loud.any():
            found[row] = start + first + loud.argmax()
    return found


@kernel()
def _rough_onset(trace: Floats, impact: int) -> float:
    """Split the trace before its peak by Akaike's criterion (Maeda 1985), then split the quiet part again.

    AIC(k) = k log(power before k) + (n - k) log(power from k to n).
    """
    energy = np.zeros(len(trace) + 1)
    for index in range(len(trace)):
        energy[index + 1] = energy[index] + trace[index] ** 2
    onset, limit, floor = np.nan, len(trace), 0.0
    while True:
        peak, end = 0.0, 0
        for index in range(impact, limit):
            if abs(trace[index]) > peak:
                peak, end = abs(trace[index]), min(index + SHORTEST, limit)
        floor = max(floor, (1e-3 * peak) ** 2)
        least, split = np.inf, -1
        for index in range(max(SHORTEST, impact), end - SHORTEST + 1):
            before = energy[index] / index + floor
            after = (energy[end] - energy[index]) / (end - index) + floor
            if after > before * (FIRST_RISE if np.isnan(onset) else EARLIER_RISE):
                criterion = index * np.log(before) + (end - index) * np.log(after)
                if criterion < least:
                    least, split = criterion, index
        # A burst just after the impact is the trigger's crosstalk, not a yet earlier arrival.
        if 8 * (split - impact) < onset - impact and split >= 0:
            return onset
        if split >= 0:
            onset, limit = float(split), split
        elif end == limit > impact + 4 * SHORTEST:
            # The peak was only the foot of the arrival already found: look further back.
            limit -= max((limit - impact) // 16, 1)
        else:
            return onset
