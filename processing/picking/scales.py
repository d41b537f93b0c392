"""Rough onsets and the dominant period, from which every later window takes its length."""

import numpy as np

from processing.arrays import Floats
from processing.kernels import kernel

SHORTEST = 8
# The rise in mean power that marks an arrival at all, and the one that marks a yet earlier arrival.
FIRST_RISE = 4.0
EARLIER_RISE = 12.0
SHORTEST_PERIOD = 4.0


def rough_onsets(traces: Floats, impacts: Floats) -> tuple[Floats, Floats]:
    """For each trace a rough onset and the period just after it, in samples; NaN without an arrival.

    `impacts` is the position of time zero in each trace, in samples.
    """
    found = np.full((2, len(traces)), np.nan)
    for row, trace in enumerate(traces):
        live = np.flatnonzero(trace)
        # Zeros before the recording began are no measure of the noise.
        start = live[0] if len(live) and _starts_with_noise(trace[live[0] :]) else 0
        found[:, row] = _onset_and_period(trace[start:], max(int(impacts[row]) - start, 0))
        found[0, row] += start
    return found[0], found[1]


def _starts_with_noise(trace: Floats) -> bool:
    return bool(np.abs(trace[: 4 * SHORTEST]).max() < 0.3 * np.abs(trace).max())


@kernel()
def _onset_and_period(trace: Floats, impact: int) -> tuple[float, float]:
    """Split the trace before its peak by Akaike's criterion (Maeda 1985), then split the quiet part again.

    AIC(k) = k log(power before k) + (n - k) log(power from k to n).
    """
    energy = np.zeros(len(trace) + 1)
    peak, end = 0.0, 0
    for index in range(len(trace)):
        energy[index + 1] = energy[index] + trace[index] ** 2
        if index >= impact and abs(trace[index]) > peak:
            peak, end = abs(trace[index]), min(index + SHORTEST, len(trace))
    floor = (1e-3 * peak) ** 2
    onset, noise = -1, 0.0
    while True:
        least, split, quiet = np.inf, -1, 0.0
        for index in range(max(SHORTEST, impact), end - SHORTEST + 1):
            before = energy[index] / index + floor
            after = (energy[end] - energy[index]) / (end - index) + floor
            if after > before * (FIRST_RISE if onset < 0 else EARLIER_RISE):
                criterion = index * np.log(before) + (end - index) * np.log(after)
                if criterion < least:
                    least, split, quiet = criterion, index, before
        if split < 0 or (onset >= 0 and 8 * split < onset - impact):
            break
        onset, end, noise = split, split, np.sqrt(quiet)
    if onset < 0:
        return np.nan, np.nan
    # Twice the width of the first three clear lobes, weighted by their areas.
    lobes, start, height, area, areas, widths = 0, onset, 0.0, 0.0, 0.0, 0.0
    for index in range(onset + 1, len(trace)):
        height = max(height, abs(trace[index - 1]))
        area += abs(trace[index - 1])
        if (trace[index] > 0) != (trace[index - 1] > 0):
            if height > 3 * noise:
                lobes, areas, widths = lobes + 1, areas + area, widths + area * (index - start)
                if lobes == 3:
                    break
            start, height, area = index, 0.0, 0.0
    return float(onset), max(2 * widths / areas, SHORTEST_PERIOD) if lobes else np.nan
