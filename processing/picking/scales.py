"""The first arrival's dominant period, from which every later window takes its length."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from processing.arrays import Floats
from processing.gather import Gather
from processing.picking.rough import SHORTEST

SOUND_SPEED = 340.0
# In samples.
SHORTEST_PERIOD = 4.0
POOL = 4
# How many times higher in frequency a hidden arrival is sought, and its power over the median there.
SHARPER = 3.0
BURST = 15.0


def period_and_onsets(gather: Gather, traces: Floats, onsets: Floats) -> tuple[float, Floats]:
    """The first arrival's period in samples, and the rough onsets, moved up if a higher band shows more."""
    impacts = -gather.first_sample_time_s / gather.interval_s

    def through_ground(found: Floats) -> Floats:
        travel_s = (found - impacts) * gather.interval_s
        by_air = np.abs(travel_s * SOUND_SPEED - gather.distances) < 0.1 * gather.distances
        return np.where(by_air, np.nan, found)

    ground = through_ground(onsets)
    period = dominant_period(traces, ground if np.isfinite(ground).any() else onsets)
    sharper = through_ground(_sharper_onsets(traces, onsets, impacts, period))
    if np.isfinite(sharper).sum() > max(np.isfinite(onsets).sum() / 3, 1):
        return min(dominant_period(traces, sharper), period / 2), np.fmin(onsets, sharper)
    return period, onsets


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


def _sharper_onsets(traces: Floats, onsets: Floats, impacts: Floats, period: float) -> Floats:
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
        # What is loud from the start of the search is that crosstalk, still ringing.
        if loud.any() and not loud[0]:
            found[row] = start + first + loud.argmax()
    return found
