"""The picks that repeat from survey to survey (Götz 2014, 4.6)."""

import numpy as np

from processing.arrays import Booleans
from processing.errors import SistqcError
from processing.repeatability.pairing import PositionIndex, choose
from processing.travel_times import TravelTimes


def agreement(
    first: TravelTimes, other: TravelTimes, tolerance_s: float, distance_m: float | None = None
) -> tuple[Booleans, Booleans]:
    """For each of the first's picks: whether the other has one at its place, and whether the two agree.

    The nearest place within `distance_m` counts. Of several picks there, the nearest in time does.
    """
    if not 0 <= tolerance_s < np.inf:
        raise SistqcError(f"the tolerance is {tolerance_s:g} s; give a time of 0 or more")
    index = PositionIndex(other.sources, other.receivers)
    asked, found, misfit = index.near(first.sources, first.receivers, distance_m)
    apart = np.abs(first.times_s[asked] - other.times_s[found])
    rows = choose(len(first), asked, found, index.is_farther(asked, misfit), apart)
    partners = np.append(other.times_s, np.nan)[rows]
    return rows >= 0, np.abs(first.times_s - partners) <= tolerance_s * (1 + 1e-9)
