"""Every measure of repeatability for pairs of traces on one time axis."""

import numpy as np

from processing.arrays import Array, Floats, Integers
from processing.errors import SistqcError
from processing.picking.scales import dominant_period
from processing.repeatability.equalising import equalise
from processing.repeatability.measures import (
    amplitude_ratio,
    correlation,
    nrms,
    predictability,
    ratio,
    variance,
)
from processing.repeatability.shifts import REACH_PERIODS, Alignment, align
from processing.repeatability.windows import about_mean, cut
from processing.resampling import HALF_WIDTH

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
    centred = [about_mean(traces)[0] for traces in (baseline, monitor)]
    period, onsets = _period_and_onsets(centred[0], np.where(np.isfinite(own), own, other))
    if window is None:
        edges = onsets - LEAD_PERIODS * period, onsets + WINDOW_PERIODS * period
    else:
        edges = zero + window[0] / interval_s - 1e-6, zero + window[1] / interval_s + 1e-6
    starts = np.ceil(edges[0]).clip(0, length).astype(np.int64)
    ends = (np.floor(edges[1]) + 1).clip(0, length).astype(np.int64)
    target = cut(baseline, starts, max(int((ends - starts).max()), 1), ends)

    gain = ratio(np.abs(centred[1]).max(axis=1), np.abs(centred[0]).max(axis=1))
    found = align(target, monitor, starts, period, other - own, gain)
    plain = _measure(target, cut(monitor, starts, target.shape[1]), found, period, interval_s)

    # Without a pick, signal may begin anywhere after time zero.
    quiet_until = np.where(np.isfinite(np.fmin(own, other)), np.fmin(own, other), zero if window else onsets)
    margin = int(REACH_PERIODS * period) + HALF_WIDTH
    made = equalise(
        baseline, monitor, (starts, ends), quiet_until, period, found.shift, found.polarity, margin
    )
    again = align(target, made, np.full(count, margin), period, polarity=np.ones(count))
    equalised = _measure(
        target, cut(made, np.full(count, margin), target.shape[1]), again, period, interval_s
    )

    quiet_ends = (quiet_until - LEAD_PERIODS * period).astype(np.int64)
    signals = target, np.where(np.isfinite(target), found.monitor, np.nan)
    shares = [
        np.minimum(ratio(_noise_power(traces, quiet_ends, period), variance(signal)), 1)
        for traces, signal in zip((baseline, monitor), signals, strict=True)
    ]
    # Two traces of equal power that correlate at c differ by an NRMS of sqrt(2 (1 - c)).
    noise = 100 * np.sqrt(2 * (1 - np.sqrt((1 - shares[0]) * (1 - shares[1]))))
    aligned = 100 * np.sqrt(2 * (1 - found.polarity * plain[_TWICE.index("correlation")]))
    return dict(zip(MEASURES, (*plain, found.polarity, noise, *equalised, aligned), strict=True))


def check_window(window: tuple[float, float] | None) -> None:
    if window is not None and not (np.isfinite(window).all() and window[0] < window[1]):
        raise SistqcError(
            f"the window runs from {window[0]:g} to {window[1]:g} s; give its start, then a later end"
        )


def _period_and_onsets(traces: Floats, picks: Floats) -> tuple[float, Floats]:
    """The period of the first arrivals. A trace with no pick starts a period before its largest swing."""
    peaks = np.abs(traces).argmax(axis=1)
    live = traces.any(axis=1)
    picked = live & (picks >= 0) & (picks < traces.shape[1])
    guide = np.where(picked, picks, np.nan) if picked.any() else np.where(live | ~live.any(), peaks, np.nan)
    period = max(dominant_period(traces, guide), 2.0)
    return period, np.where(np.isfinite(picks), picks, peaks - period)


def _measure(
    target: Floats, monitor: Floats, found: Alignment, period: float, interval_s: float
) -> tuple[Floats, ...]:
    likeness, size = correlation(target, found.monitor), amplitude_ratio(target, found.monitor)
    lags = min(round(period), target.shape[1] // 4)
    change = likeness * np.log(np.where(size > 0, size, np.nan))
    return (
        nrms(target, monitor),
        predictability(target, monitor, lags),
        found.shift * interval_s,
        likeness,
        size,
        change,
    )


def _noise_power(traces: Floats, ends: Integers, period: float) -> Floats:
    """The variance before the first arrival or, with less than a period recorded there, at the trace's end."""
    length = min(round(NOISE_PERIODS * period), traces.shape[1])
    quiet = cut(traces, ends - length, length)
    power = variance(quiet)
    if (short := np.isfinite(quiet).sum(axis=1) < period).any():
        power[short] = variance(traces[short, -max(min(length, traces.shape[1] // 8), 1) :])
    return power
