"""Wells: from a length of cable to a position."""

import math
from dataclasses import dataclass

import numpy as np

from processing.arrays import Array, Floats
from processing.errors import SistqcError

Stations = tuple[tuple[float, float, float], ...]
MAX_TURN_DEG = 150  # towards 180 degrees, no single arc joins two directions


@dataclass(frozen=True)
class Well:
    """A well below its head (x, y, elevation), in metres. With no stations it is vertical.

    A station is (measured depth, inclination from straight down, azimuth clockwise from y), in metres and
    radians. The well leaves its head vertically, unless a station at depth 0 says otherwise.
    """

    head: tuple[float, float, float]
    stations: Stations = ()

    def __post_init__(self) -> None:
        if fault := station_fault(self.stations):
            raise SistqcError(f"station {fault[0] + 1} of the deviation survey: {fault[1]}")

    def positions(self, measured_depths: Array) -> Floats:
        """The (n, 3) positions at depths along the well, by minimum curvature (Sawaryn and Thorogood 2005).

        Between stations the well is a circular arc. Beyond either end it runs straight on.
        """
        wanted = np.asarray(measured_depths, float).reshape(-1)
        depths, tangents = _tied_in(self.stations)
        following = np.vstack([tangents[1:], tangents[-1:]])
        lengths = np.diff(depths)
        steps = lengths[:, None] * _chords(tangents[:-1], tangents[1:], np.ones(len(lengths)))
        corners = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
        above = np.maximum(np.searchsorted(depths, wanted, side="right") - 1, 0)
        beyond = wanted - depths[above]
        share = np.maximum(beyond, 0) / np.append(lengths, np.inf)[above]
        offsets = corners[above] + beyond[:, None] * _chords(tangents[above], following[above], share)
        return np.asarray(offsets + self.head)


def in_a_well(receivers: Floats) -> bool:
    """Whether the receivers are known, and spread further in depth than across."""
    if not len(receivers) or not np.isfinite(receivers).all():
        return False
    extent = np.ptp(receivers, axis=0)
    return bool(extent[2] > np.hypot(extent[0], extent[1]))


def station_fault(stations: Stations) -> tuple[int, str] | None:
    """The index of the first impossible station, with the cause and the remedy."""
    for row, (depth, inclination, azimuth) in enumerate(stations):
        if not 0 <= depth < math.inf:
            return row, f"a measured depth of {depth:g} m; count it from 0 at the wellhead, down positive"
        if row and depth <= stations[row - 1][0]:
            return row, "the measured depth does not increase; list each station once, from the top down"
        if not 0 <= inclination <= math.pi + 1e-9:
            return row, f"an inclination of {math.degrees(inclination):g}°; give 0 (straight down) to 180"
        if not -math.pi - 1e-9 <= azimuth <= 2 * math.pi + 1e-9:
            return row, f"an azimuth of {math.degrees(azimuth):g}°; give 0 to 360, clockwise from north"
    depths, tangents = _tied_in(stations)
    turns = np.degrees(_turns(tangents[:-1], tangents[1:]))
    for arc in np.flatnonzero(turns > MAX_TURN_DEG):
        cause = f"the well turns by {turns[arc]:.0f}° in one step; check the angles, or add a station above"
        return int(arc) + 1 + len(stations) - len(depths), cause
    return None


def _tied_in(stations: Stations) -> tuple[Floats, Floats]:
    """The stations' depths, from 0, and the unit vectors down the well there."""
    tie = () if stations and stations[0][0] == 0 else ((0.0, 0.0, 0.0),)
    depths, inclination, azimuth = np.array([*tie, *stations], float).T
    lean = np.sin(inclination)
    return depths, np.column_stack([lean * np.sin(azimuth), lean * np.cos(azimuth), -np.cos(inclination)])


def _turns(first: Floats, second: Floats) -> Floats:
    """The angle between unit vectors, in a form that keeps its precision near 0."""
    return np.asarray(2 * np.arctan2(*np.linalg.norm([second - first, second + first], axis=-1)))


def _chords(first: Floats, second: Floats, share: Floats) -> Floats:
    """The chord over a share f of an arc that turns by b from tangent t₁ to t₂, per metre of well.

    It has the length sinc(fb/2), and points along the tangent at g = f/2: (t₁ sin((1-g)b) + t₂ sin(gb)) / sin b.
    """
    turn, half = _turns(first, second)[:, None] / np.pi, share[:, None] / 2
    direction = first * (1 - half) * np.sinc((1 - half) * turn) + second * half * np.sinc(half * turn)
    return np.asarray(direction / np.sinc(turn) * np.sinc(half * turn))
