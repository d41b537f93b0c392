"""Cross-equalisation: a shift, a gain and a matching filter for each trace (Alonaizi 2014, 2.4.2).

All three are designed on a stretch that leaves the target window out. Places are in samples.
"""

import numpy as np

from processing.arrays import Floats, Integers
from processing.repeatability.measures import amplitude_ratio, correlation
from processing.repeatability.shifts import align
from processing.repeatability.windows import about_mean, cut, cut_between

DESIGN_PERIODS = (3, 16)  # the design stretch's least and greatest length
# Below this correlation, the stretch holds more noise than signal, and nothing is designed on it.
LEAST_CORRELATION = 0.7
# The filter reaches half a period each way in this many taps, and is drawn to doing nothing this strongly.
TAPS_EACH_SIDE = 4
DAMPING = 0.01


def equalise(
    baseline: Floats,
    monitor: Floats,
    target: tuple[Integers, Integers],
    onsets: Floats,
    period: float,
    guess: Floats,
    polarity: Floats,
    margin: int,
) -> Floats:
    """The monitor made like the baseline, from `margin` before each target's start to as far past its end.

    The stretch between the onset and the target is used if it is long enough, since what comes earlier
    cannot have met the change; otherwise the stretch after the target. A trace with no signal there is NaN.
    """
    starts, ends = target
    step = max(round(period / 2 / TAPS_EACH_SIDE), 1)
    half = step * min(TAPS_EACH_SIDE, int(period / 2))
    shortest, longest = (round(periods * period) for periods in DESIGN_PERIODS)
    # The gap keeps the filter's taps, and the monitor's delayed copy of the target, out of the design.
    gap = half + np.ceil(np.abs(np.where(np.isfinite(guess), guess, 0))).astype(np.int64)
    first = np.maximum(np.maximum(onsets.astype(np.int64), 0), starts - gap - longest)
    before = starts - gap - first >= shortest
    first = np.where(before, first, ends + gap)
    wanted = cut(baseline, first, min(longest, baseline.shape[1]), np.where(before, starts - gap, np.inf))

    found = align(wanted, monitor, first, period, guess, polarity=polarity)
    present = np.isfinite(wanted + found.monitor)
    usable = (present.sum(axis=1) >= shortest) & (
        polarity * correlation(wanted, found.monitor) >= LEAST_CORRELATION
    )
    gain = np.where(usable, polarity / np.where(usable, amplitude_ratio(wanted, found.monitor), 1), 0)

    def delayed_copies(begin: Integers, length: int) -> tuple[Floats, Floats]:
        wide = cut_between(monitor, begin + found.shift - half, length + 2 * half)
        values = (wide - level) * gain[:, None]
        copies = np.where(np.isfinite(values), values, 0)[
            :, np.arange(0, 2 * half + 1, step)[:, None] + np.arange(length)
        ]
        return copies, values[:, half:-half]

    _, level = about_mean(np.where(present, found.monitor, np.nan))
    wanted, wanted_level = about_mean(np.where(present, wanted, np.nan))
    taps = _matching_filter(delayed_copies(first, wanted.shape[1])[0] * present[:, None], wanted)
    copies, unfiltered = delayed_copies(starts - margin, int((ends - starts).max()) + 2 * margin)
    return np.where(usable[:, None] & np.isfinite(unfiltered), (taps @ copies)[:, 0] + wanted_level, np.nan)


def _matching_filter(copies: Floats, wanted: Floats) -> Floats:
    """The taps, (traces, 1, taps), that turn the copies into `wanted` by damped least squares."""
    count = copies.shape[1]
    energy = (wanted**2).sum(axis=1)[:, None, None]
    damping = np.where(energy > 0, DAMPING * energy, 1) * np.eye(count)
    normal = copies @ copies.transpose(0, 2, 1) + damping
    taps = np.linalg.solve(normal, copies @ wanted[..., None] + damping[..., count // 2, None])
    taps = taps.transpose(0, 2, 1)
    # Least squares shrinks a noisy trace, which would read as a loss of amplitude in the target.
    made = ((taps @ copies) ** 2).sum(axis=2, keepdims=True)
    return np.asarray(taps * np.sqrt(energy / np.where(made > 0, made, 1)))
