"""Every measure of repeatability for pairs of traces on one time axis."""

import numpy as np

from processing.arrays import Array, Floats, Integers
from processing.errors import SistqcError
from processing.picking.scales import dominant_period
from processing.repeatability.equalising import design_stretch, equalise
from processing.repeatability.measures import correlation_and_ratio, nrms, predictability, ratio
from processing.repeatability.shifts import REACH_PERIODS, find_shift
from processing.repeatability.windows import cut, filled, in_band, mean

_TWICE = (
    "nrms_percent",
    "predictability_percent",
    "shift_s",
    "correlation",
    "amplitude_ratio",
    "change_attribute",
)
MEASURES = (
    *_TWICE,
    "polarity",
    "noise_nrms_percent",
    *(f"equalised_{name}" for name in _TWICE),
    "aligned_nrms_percent",
)

# In periods: the default window's reach before and after the pick, and the most that noise is measured over.
LEAD_PERIODS = 0.5
WINDOW_PERIODS = 4.0
NOISE_PERIODS = 32
# In the default window the shift is the first arrival's, from this many periods either side of the pick.
ARRIVAL_PERIODS = 2.0


Span = tuple[Integers, Integers]


def compare_traces(
    baseline: Floats,
    monitor: Floats,
    interval_s: float,
    first_sample_time_s: float | Array = 0.0,
    picks_s: tuple[Floats, Floats] | None = None,
    window: tuple[float, float] | None = None,
) -> dict[str, Floats]:
    """The MEASURES, a value for each row of two arrays of (traces, samples); NaN where there is none.

    picks_s: the baseline's and the monitor's first breaks, NaN where unknown.
    window: its start and end in seconds, both included. By default it follows the baseline's pick.
    """
    if baseline.ndim != 2 or baseline.shape != monitor.shape:
        raise SistqcError(f"traces of shapes {baseline.shape} and {monitor.shape} cannot be compared")
    check_window(window)
    count, length = baseline.shape
    if not baseline.size:
        return {name: np.full(count, np.nan) for name in MEASURES}
    zero = -np.broadcast_to(first_sample_time_s, count) / interval_s
    own, other = zero + np.array(picks_s or np.full((2, count), np.nan)) / interval_s
    pair = np.array([baseline, monitor], dtype=np.float64)
    pair[np.isinf(pair)] = np.nan
    period, onsets = _period_and_onsets(pair[0], np.where(np.isfinite(own), own, other))
    if window is None:
        edges = onsets - LEAD_PERIODS * period, onsets + WINDOW_PERIODS * period
    else:
        edges = zero + window[0] / interval_s - 1e-6, zero + window[1] / interval_s + 1e-6
    starts = np.ceil(edges[0]).clip(0, length).astype(np.int64)
    ends = (np.floor(edges[1]) + 1).clip(0, length).astype(np.int64)
    # Without a pick, signal may begin anywhere after time zero.
    arrivals = np.where(np.isfinite(np.fmin(own, other)), np.fmin(own, other), zero if window else onsets)
    timed = span = starts, ends
    if window is None:
        first = (onsets - ARRIVAL_PERIODS * period).astype(np.int64)
        timed = first, first + round(2 * ARRIVAL_PERIODS * period)
    values = _compare(pair, span, timed, arrivals, other - own, period)
    scales = [interval_s if name.endswith("_s") else 1 for name in MEASURES]
    return {name: scale * value for name, scale, value in zip(MEASURES, scales, values, strict=True)}


def _compare(
    pair: Floats, window: Span, timed: Span, arrivals: Floats, guess: Floats, period: float
) -> tuple[Floats, ...]:
    """The MEASURES in order, with all times in samples. The shift is measured over `timed`."""
    starts, ends = window
    length = max(int((ends - starts).max()), 1)
    banded = in_band(pair, period)
    target = cut(pair[0], starts, length, ends)
    template = cut(banded[0], timed[0], max(int((timed[1] - timed[0]).max()), 1), timed[1])
    own, other = np.fmax.reduce(np.abs(banded), axis=2)
    found = find_shift(template, banded[1], timed[0], period, guess, ratio(other, own))
    moved = cut(pair[1], starts + filled(found.shift), length)
    plain = _measure(target, cut(pair[1], starts, length), moved, found.shift, period)

    margin = np.full(len(starts), int((REACH_PERIODS + ARRIVAL_PERIODS) * period))
    stretch = design_stretch(starts, ends, arrivals, found.shift, period)
    made = equalise(pair[1], starts - margin, length + 2 * margin[0], banded, stretch, found, period)
    left = find_shift(
        template, in_band(made, period), margin + timed[0] - starts, period, polarity=np.ones(len(made))
    ).shift
    # The two surveys' offsets are no part of the wave, and the filter cannot match them.
    made += mean(target) - mean(cut(made, margin, length, margin + ends - starts))
    equalised = _measure(target, cut(made, margin, length), cut(made, margin + left, length), left, period)

    quiet_ends = (arrivals - LEAD_PERIODS * period).astype(np.int64)
    own = _signal_share(pair[0], target, quiet_ends, period)
    other = _signal_share(pair[1], np.where(np.isfinite(target), moved, np.nan), quiet_ends, period)
    # Two traces of equal power that correlate at c differ by an NRMS of sqrt(2 (1 - c)).
    likeness = np.array([np.sqrt(own * other), found.polarity * plain[_TWICE.index("correlation")]])
    if timed is not window and (poor := likeness[1] < likeness[0]).any():
        # A faint first arrival can mislead, so the window as a whole gets a shift of its own.
        template = cut(banded[0], starts, length, ends)
        shift = find_shift(template, banded[1], starts, period, found.shift, polarity=found.polarity).shift
        whole = found.polarity * correlation_and_ratio(target, cut(pair[1], starts + shift, length))[0]
        likeness[1, poor] = np.fmax(likeness[1], whole)[poor]
    noise, aligned = 100 * np.sqrt(2 * (1 - likeness))
    return *plain, found.polarity, noise, *equalised, aligned


def check_window(window: tuple[float, float] | None) -> None:
    if window is not None and not (np.isfinite(window).all() and window[0] < window[1]):
        raise SistqcError(
            f"the window runs from {window[0]:g} to {window[1]:g} s; give its start, then a later end"
        )


def _period_and_onsets(traces: Floats, picks: Floats) -> tuple[float, Floats]:
    """The period of the first arrivals. A trace with no pick starts a period before its largest swing."""
    traces = filled(traces - mean(traces))
    peaks = np.abs(traces).argmax(axis=1)
    live = traces.any(axis=1)
    picked = live & (picks >= 0) & (picks < traces.shape[1])
    guide = np.where(picked, picks, np.nan) if picked.any() else np.where(live | ~live.any(), peaks, np.nan)
    period = max(dominant_period(traces, guide), 2.0)
    return period, np.where(np.isfinite(picks), picks, peaks - period)


def _measure(
    target: Floats, monitor: Floats, moved: Floats, shift: Floats, period: float
) -> tuple[Floats, ...]:
    if np.isnan(monitor).all():
        return (np.full(len(target), np.nan),) * len(_TWICE)
    likeness, size = correlation_and_ratio(target, moved)
    lags = min(round(period), target.shape[1] // 4)
    change = likeness * np.log(np.where(size > 0, size, np.nan))
    return nrms(target, monitor), predictability(target, monitor, lags), shift, likeness, size, change


def _signal_share(traces: Floats, window: Floats, quiet_ends: Integers, period: float) -> Floats:
    """The share of the window's power that is not noise.

    The noise is taken before the first arrival or, with less than a period recorded there, at the trace's end.
    """
    length = min(round(NOISE_PERIODS * period), traces.shape[1])
    quiet = cut(traces, quiet_ends - length, length)
    if (short := np.isfinite(quiet).sum(axis=1) < period).any():
        tail = max(min(length, traces.shape[1] // 8), 1)
        quiet[short] = np.nan
        quiet[short, :tail] = traces[short, -tail:]
    level = mean(quiet)
    share = 1 - ratio(mean((quiet - level) ** 2), mean((window - level) ** 2))[:, 0]
    return np.where(np.isfinite(quiet).any(axis=1), np.maximum(share, 0), np.nan)
