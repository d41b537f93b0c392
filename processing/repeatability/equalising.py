"""Cross-equalisation: a shift, a gain and a matching filter for each trace (Alonaizi 2014, 2.4.2).

All three are designed on a stretch that leaves the target window out. Places are in samples.
"""

import numpy as np

from processing.arrays import Floats, Integers
from processing.repeatability.measures import correlation_and_ratio
from processing.repeatability.shifts import Alignment, find_shift
from processing.repeatability.windows import cut, filled

DESIGN_PERIODS = (3, 16)  # the design stretch's least and greatest length
# Below this correlation, the stretch holds more noise than signal, and nothing is designed on it.
LEAST_CORRELATION = 0.7
# The filter reaches half a period each way in this many taps, and is drawn to doing nothing this strongly.
TAPS_EACH_SIDE = 4
DAMPING = 0.01


def design_stretch(
    starts: Integers, ends: Integers, onsets: Floats, shift: Floats, period: float
) -> tuple[Integers, Integers]:
    """Where the design begins and ends, for targets from `starts` to `ends`.

    The stretch between the onset and the target is used if it is long enough, since what comes earlier
    cannot have met the change; otherwise the stretch after the target.
    """
    shortest, longest = (round(periods * period) for periods in DESIGN_PERIODS)
    # The gap keeps the filters' reach, and the monitor's delayed copy of the target, out of the design.
    gap = np.ceil(period + np.abs(filled(shift))).astype(np.int64)
    first = np.maximum(np.maximum(onsets.astype(np.int64), 0), starts - gap - longest)
    before = starts - gap - first >= shortest
    return np.where(before, first, ends + gap), np.where(before, starts - gap, ends + gap + longest)


def equalise(
    monitor: Floats,
    starts: Integers,
    length: int,
    banded: Floats,
    stretch: tuple[Integers, Integers],
    known: Alignment,
    period: float,
) -> Floats:
    """`length` samples of the monitor from `starts`, made like the baseline's. NaN without signal to design on.

    banded: the baseline and the monitor from `in_band`, so that hum cannot pass for signal.
    known: the target's alignment, which gives the polarity and a guess at the shift.
    """
    first, last = stretch
    wanted = cut(banded[0], first, max(int((np.minimum(last, monitor.shape[1]) - first).max()), 1), last)
    shift = find_shift(wanted, banded[1], first, period, known.shift, polarity=known.polarity).shift
    step = max(round(period / 2 / TAPS_EACH_SIDE), 1)
    half = step * min(TAPS_EACH_SIDE, int(period / 2))
    delays = np.arange(0, 2 * half + 1, step)[:, None]

    given = cut(banded[1], first + shift - half, wanted.shape[1] + 2 * half)
    present = np.isfinite(wanted + given[:, half:-half])
    usable = present.sum(axis=1) >= DESIGN_PERIODS[0] * period - 1
    likeness, size = correlation_and_ratio(wanted, given[:, half:-half])
    usable &= known.polarity * likeness >= LEAST_CORRELATION
    if not usable.any():
        return np.full((len(monitor), length), np.nan)
    gain = filled(known.polarity / np.where(usable, size, np.nan))
    copies = filled(given * gain[:, None])[:, delays + np.arange(wanted.shape[1])] * present[:, None]
    taps = _matching_filter(copies, filled(wanted) * present) * gain[:, None, None]

    moved = cut(monitor, starts + shift - half, length + 2 * half)
    made = (taps @ filled(moved)[:, delays + np.arange(length)])[:, 0]
    return np.where(usable[:, None] & np.isfinite(moved[:, half:-half]), made, np.nan)


def _matching_filter(copies: Floats, wanted: Floats) -> Floats:
    """The taps, (traces, 1, taps), that turn delayed copies into `wanted` by damped least squares."""
    count = copies.shape[1]
    energy = (wanted**2).sum(axis=1)[:, None, None]
    damping = np.where(energy > 0, DAMPING * energy, 1) * np.eye(count)
    normal = copies @ copies.transpose(0, 2, 1) + damping
    taps = np.linalg.solve(normal, copies @ wanted[..., None] + damping[..., count // 2, None])
    taps = taps.transpose(0, 2, 1)
    # Least squares shrinks a noisy trace, which would read as a loss of amplitude in the target.
    made = ((taps @ copies) ** 2).sum(axis=2, keepdims=True)
    return np.asarray(taps * np.sqrt(energy / np.where(made > 0, made, 1)))
