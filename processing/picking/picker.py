"""Pick the first breaks of a gather."""

from collections.abc import Sequence

import numpy as np

from processing.gather import Gather
from processing.picking.picks import Picks


def pick_first_breaks(gather: Gather, earlier: Sequence[tuple[Gather, Picks]] = ()) -> Picks:
    """Pick each trace where Akaike's criterion splits it best, up to its largest sample."""
    times = np.full(len(gather), np.nan)
    for row, samples in enumerate(np.nan_to_num(gather.samples.astype(float))):
        trace = samples - np.median(samples)
        energy = np.cumsum(trace[: np.abs(trace).argmax() + 3] ** 2)
        if len(energy) < 12 or energy[-1] == 0:
            continue
        split = np.arange(5, len(energy) - 2)
        rest, floor = len(energy) - split, 1e-9 * energy[-1]
        before = split * np.log((energy[split - 1] + floor) / split)
        after = rest * np.log((energy[-1] - energy[split - 1] + floor) / rest)
        times[row] = gather.times(row)[split[np.argmin(before + after)]]
    return Picks(times, np.where(np.isnan(times), np.nan, 2 * gather.interval_s))
