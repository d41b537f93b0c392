"""The classic mistakes in a survey's positions. Each check keeps silent where a true layout could look the same."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from processing.arrays import Array, Floats

Kind = Literal["zero", "degrees", "depth", "feet", "speed"]
FEET_PER_M = 1 / 0.3048
SLOWEST_SOIL = 100.0  # m/s
FASTEST_ROCK = 8000.0
RADAR_SPEEDS = (2e7, 3.1e8)  # from below that in water to that in air
SHALLOWEST_WELL_M = 5.0  # a laboratory sample may well be measured from its foot
DEPTH_REMEDY = "elevation is positive upwards, so head the column `depth` or change its sign"
FEET_REMEDY = "put the unit in the table's headings, as in `source_x (ft)`"


@dataclass(frozen=True)
class Blunder:
    """`text` is one line with the name, the evidence and the remedy."""

    kind: Kind
    text: str


class _Side:
    """The distinct positions of the sources, or of the receivers."""

    def __init__(self, name: str, points: Floats) -> None:
        points = points[np.lexsort(points.T)]
        self.name, self.points = name, points[np.append(True, np.diff(points, axis=0).any(axis=1))]
        self.low, self.middle, self.high = np.percentile(self.points[:, 2], [0, 50, 100])
        self.in_well = self.high - self.low > np.ptp(self.points[:, :2], axis=0).max()


class _Traces:
    def __init__(self, sources: Floats, receivers: Floats, times_s: Floats) -> None:
        self.sources, self.receivers, self.times_s = sources, receivers, times_s
        self.sides = _Side("sources", sources), _Side("receivers", receivers)
        self.speeds = _speeds(sources, receivers, times_s)
        self.speed = _median(self.speeds)


def find_blunders(sources: Array, receivers: Array, times_s: Array | None = None) -> list[Blunder]:
    """Warnings about positions (n, 3) and first breaks (n), a row a trace in channel order. NaN is unknown.

    One blunder mimics others, so a warning about the speed is given only where nothing else explains it.
    """
    sources, receivers = (np.asarray(points, float).reshape(-1, 3) for points in (sources, receivers))
    times_s = np.full(len(sources), np.nan) if times_s is None else np.asarray(times_s, float)
    known = np.concatenate([sources[np.isfinite(sources)], receivers[np.isfinite(receivers)]])
    if known.size and not known.any():
        return [Blunder("zero", "All positions are zero: none were entered; give a geometry table")]
    placed = np.isfinite(sources + receivers).all(axis=1)
    if not placed.any():
        return []
    traces = _Traces(sources[placed], receivers[placed], times_s[placed])
    found = []
    if evidence := _degrees(traces):
        found.append(Blunder("degrees", f"Degrees taken for metres? {evidence}; project them, as to UTM"))
    if evidence := _depth_on_one_side(traces) or _depth_on_both_sides(traces):
        found.append(Blunder("depth", f"Depth taken for elevation? {evidence}; {DEPTH_REMEDY}"))
    if evidence := _feet_on_one_side(traces) or _spaced_in_feet(traces):
        found.append(Blunder("feet", f"Feet taken for metres? {evidence}; {FEET_REMEDY}"))
    return found or _wrong_speed(traces)


def _speeds(sources: Floats, receivers: Floats, times_s: Floats) -> Floats:
    """Straight distance over time, and NaN where either is not positive."""
    distances = np.linalg.norm(receivers - sources, axis=1)
    return np.asarray(distances / np.where((times_s > 0) & (distances > 0), times_s, np.nan))


def _median(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) >= 3 else np.nan


def _is_too_fast(speed: float) -> bool:
    return speed > FASTEST_ROCK and not RADAR_SPEEDS[0] < speed < RADAR_SPEEDS[1]


def _degrees(traces: _Traces) -> str | None:
    points = np.vstack([side.points for side in traces.sides])
    width, height = np.ptp(points[:, :2], axis=0).max(), np.ptp(points[:, 2])
    smaller, larger = np.sort(np.abs(points[0, :2]))
    if not (0 < smaller <= 90 and 1 < larger <= 360 and 0 < width < larger / 20):
        return None
    too_narrow = width < 0.02 and (np.isnan(traces.speed) or height > 100 * width)
    if too_narrow or traces.speed < SLOWEST_SOIL / 10:
        return f"All sensors lie within {width:.2g} m of x = {points[0, 0]:.4f}, y = {points[0, 1]:.4f}"
    return None


def _depth_on_one_side(traces: _Traces) -> str | None:
    lower, upper = sorted(traces.sides, key=lambda side: side.middle)
    if upper.low < max(lower.high, 0) or upper.high <= 0:
        return None
    mirrored = lower.high <= 0 and upper.middle / 1.5 < -lower.middle < upper.middle * 1.5
    # From a hilltop to a well below sea level looks mirrored too, and only the times tell it apart.
    flipped_speed = _median(_speeds(traces.sources * [1, 1, -1], traces.receivers, traces.times_s))
    mended = _is_too_fast(traces.speed) and flipped_speed < min(FASTEST_ROCK, traces.speed / 2)
    at_surface = not lower.in_well and max(-lower.low, lower.high) < upper.high / 10
    in_the_air = upper.in_well and upper.high > SHALLOWEST_WELL_M and (mirrored or at_surface)
    if in_the_air or (mirrored and mended):
        return f"The {upper.name} are at {upper.middle:+.0f} m and the {lower.name} at {lower.middle:+.0f} m"
    return None


def _depth_on_both_sides(traces: _Traces) -> str | None:
    """Wells under high ground are above 0 too, so it takes further signs of being upside down."""
    sources, receivers = traces.sides
    low, high = min(sources.low, receivers.low), max(sources.high, receivers.high)
    if not (receivers.in_well and sources.in_well and low >= 0 and high > SHALLOWEST_WELL_M):
        return None
    middles = (traces.sources[:, 2] + traces.receivers[:, 2]) / 2
    third, two_thirds = np.percentile(middles, [33, 67])
    top_to_bottom = _median(traces.speeds[middles >= two_thirds]) / _median(traces.speeds[middles <= third])
    same_shot = ~np.diff(traces.sources, axis=0).any(axis=1)
    channels_climb = np.sign(np.diff(traces.receivers[:, 2])[same_shot]).sum() > 0
    evidence = f"The wells rise from {low:+.0f} to {high:+.0f} m"
    if channels_climb and top_to_bottom > 1.05:
        return f"{evidence}, with channels that count upwards and the fastest rock on top"
    starts_at_zero = max(sources.low, receivers.low) < high / 5 and low < high / 10
    return evidence if starts_at_zero and channels_climb and not top_to_bottom < 0.95 else None


def _feet_on_one_side(traces: _Traces) -> str | None:
    for large, small in (traces.sides, traces.sides[::-1]):
        apart = large.low > small.high or large.high < small.low
        in_wells = large.in_well and small.in_well and apart
        deeper = in_wells and abs(large.middle - FEET_PER_M * small.middle) < 0.1 * abs(large.middle)
        far, near = large.points[:, :2].mean(axis=0), small.points[:, :2].mean(axis=0)
        on_a_map = np.linalg.norm(near) > 1e4
        if deeper or (on_a_map and np.linalg.norm(far / FEET_PER_M - near) < 0.02 * np.linalg.norm(near)):
            return f"The {large.name}' coordinates are about 3.28 times the {small.name}'"
    return None


def _spaced_in_feet(traces: _Traces) -> str | None:
    for side in traces.sides:
        if _is_spaced_by(side.points, FEET_PER_M / 2):
            return (
                f"The {side.name} are spaced by multiples of 3.2808 or half of it, which is a metre in feet"
            )
    return None


def _is_spaced_by(points: Floats, step: float) -> bool:
    """Whether neighbours are whole steps apart, to the centimetre, and not round metres apart as well."""
    order = np.argsort(points[:, np.ptp(points, axis=0).argmax()])
    gaps = np.linalg.norm(np.diff(points[order], axis=0), axis=1)
    misses = gaps - np.maximum(np.round(gaps / step), 1) * step
    fits = (np.abs(misses) < 0.015) & (np.abs(gaps - np.round(gaps * 4) / 4) > 0.002)
    drift = abs(misses[fits].sum())
    return bool(fits.sum() >= max(4, 0.9 * len(gaps)) and drift < 0.015 + 3e-4 * gaps[fits].sum())


def _wrong_speed(traces: _Traces) -> list[Blunder]:
    evidence = f"The first breaks travel at {traces.speed:,.0f} m/s"
    if _is_too_fast(traces.speed):
        if _is_too_fast(traces.speed / FEET_PER_M):
            return [Blunder("speed", f"{evidence}, beyond any rock; check the units of positions and times")]
        return [Blunder("feet", f"Feet taken for metres? {evidence}, beyond any rock; {FEET_REMEDY}")]
    # A spread laid out in whole feet is no blunder by itself.
    if traces.speed < 2 * SLOWEST_SOIL and _is_spaced_by(traces.sides[1].points, 1 / FEET_PER_M):
        cause = f"{evidence} between receivers spaced by multiples of 0.3048 m"
        return [Blunder("feet", f"Metres taken for feet? {cause}; give a geometry table in metres")]
    return []
