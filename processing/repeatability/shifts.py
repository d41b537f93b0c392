"""The monitor's delay and polarity, from the baseline's window sliding along it. Times are in samples."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from processing.arrays import Booleans, Floats, Integers
from processing.repeatability.measures import dot, norm, ratio, shared
from processing.repeatability.windows import cut, filled, mean

REACH_PERIODS = 2.0
# What a match gives up in correlation for lying a period from the nearer guess.
DISTANCE_COST = 0.04
# A trace goes against its record's polarity only if it then correlates this well, and this many times
# less of it is left unexplained.
CLEAR_CORRELATION = 0.8
CLEAR_GAIN = 3.0


@dataclass(frozen=True)
class Alignment:
    """The delay and the polarity (1 or -1) of each trace; NaN for a dead one."""

    shift: Floats
    polarity: Floats


def find_shift(
    window: Floats,
    monitor: Floats,
    starts: Integers,
    period: float,
    guess: Floats | None = None,
    gain: Floats | None = None,
    polarity: Floats | None = None,
) -> Alignment:
    """Find the baseline's `window`, which begins at `starts`, in the monitor's whole traces.

    The search runs round zero and round `guess`. The correlation is normalised at each lag, so a match one
    cycle off pays for the misfit at the onset. With `gain`, the expected amplitude ratio, a faint arrival is
    not matched with a strong one of the same shape. The polarity is found unless it is given.
    """
    guess = np.zeros(len(window)) if guess is None else filled(guess)
    reach = int(REACH_PERIODS * period + min(np.abs(guess).max(), monitor.shape[1])) + 1
    lags = np.arange(-reach, reach + 1)
    template, present = filled(window - mean(window)), np.isfinite(window)
    match, sizes = _sliding_correlation(template, present, monitor, starts - reach, len(lags))
    distance = np.minimum(np.abs(lags), np.abs(lags - guess[:, None])) / period
    weights = (distance <= REACH_PERIODS) * (1 - DISTANCE_COST * distance)
    if gain is not None:
        excess = ratio(sizes, gain[:, None])
        weights *= np.where(excess > 0, 2 * excess / (1 + excess**2), 1) ** 0.25
    if polarity is None:
        polarity = _polarity(_peak(match, weights)[1], _peak(-match, weights)[1])
    shift = _peak(match * filled(polarity)[:, None], weights)[0] - reach
    alive = match.any(axis=1)
    shift = np.where(alive, shift, np.nan)
    shift += _remainder(template, cut(monitor, starts + shift, window.shape[1]), present)
    return Alignment(shift, np.where(alive, polarity, np.nan))


def _sliding_correlation(
    template: Floats, present: Booleans, monitor: Floats, starts: Integers, lags: int
) -> tuple[Floats, Floats]:
    """Pearson's coefficient and the amplitude ratio at each lag; zero where either trace is silent."""
    stretch = cut(monitor, starts, template.shape[1] + lags - 1)
    stretch = filled(stretch - mean(stretch))
    size = fft.next_fast_len(stretch.shape[1], real=True)
    fixed = fft.rfft(np.array([template, present]), size).conj()
    moving = fft.rfft(np.array([stretch, stretch**2]), size)
    products, sums, squares = fft.irfft(fixed[[0, 1, 1]] * moving[[0, 0, 1]], size)[..., :lags]
    energy = squares - sums**2 / np.maximum(present.sum(axis=1, keepdims=True), 1)
    # Below this, the energy is the transform's rounding.
    sizes = np.sqrt(energy * (energy > 1e-12 * dot(stretch, stretch)[:, None]))
    own = norm(template)[:, None]
    scale = np.where(sizes * own > 0, sizes * own, np.inf)
    return products / scale, sizes**2 / scale


def _peak(match: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The place and the weighted height of the best crest, each crest taken as a parabola."""
    before, at, after = match[:, :-2], match[:, 1:-1], match[:, 2:]
    is_crest = (at > before) & (at >= after)
    offsets = 0.5 * (after - before) / np.where(is_crest, 2 * at - before - after, np.inf)
    heights = np.minimum(at + 0.25 * (after - before) * offsets, 1) * weights[:, 1:-1] * is_crest
    best = np.arange(len(match)), heights.argmax(axis=1)
    return np.where(heights[best] > 0, best[1] + 1 + offsets[best], match.shape[1] // 2), heights[best]


def _polarity(upright: Floats, flipped: Floats) -> Floats:
    """Half a cycle's delay looks much like a reversal, so a trace follows the rest unless it is clear."""
    evidence = np.log((1.01 - upright**2) / (1.01 - flipped**2))
    clear = (np.abs(evidence) > np.log(CLEAR_GAIN)) & (np.maximum(upright, flipped) > CLEAR_CORRELATION)
    most_are_flipped = (clear & (evidence > 0)).sum() > max((evidence < 0).sum(), len(evidence) / 4)
    return np.where(clear, -np.sign(evidence), -1.0 if most_are_flipped else 1.0)


def _remainder(template: Floats, moved: Floats, present: Booleans) -> Floats:
    """One Newton step to the shift at which the monitor holds nothing of the baseline's slope."""
    present = present & np.isfinite(moved)
    template, moved = pair = shared(np.where(present, template, np.nan), moved, centred=True)
    slopes = np.zeros_like(pair)
    slopes[..., 1:-1] = (pair[..., 2:] - pair[..., :-2]) / 2 * (present[:, 2:] & present[:, :-2])
    probe = slopes[0] - template * ratio(dot(slopes[0], template), dot(template, template))[:, None]
    stiffness = dot(slopes[1], probe)
    step = ratio(-dot(moved, probe) * np.sign(stiffness), np.abs(stiffness))
    return np.where(np.abs(step) < 0.5, step, 0)
