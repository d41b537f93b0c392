"""Finding, for a source and a receiver, the traces of another survey that stood at the same places."""

import numpy as np
from scipy.spatial import KDTree

from processing.arrays import Array, Booleans, Floats, Integers
from processing.errors import SistqcError

# The default tolerance as a share of the sensor spacing: under a half, so that no neighbour is within it.
SPACING_SHARE = 0.4
# With sensors in one place only, it is this share of the distance to the source.
DISTANCE_SHARE = 0.01
SAME_PLACE_M = 1e-3
# Matches that fit within this share of the default tolerance of the best one are repeats at one place.
REPEAT_SHARE = 0.1


class PositionIndex:
    """Sources and receivers, each (traces, 3) in metres. A row with an unknown position is never found.

    `records` says which rows were recorded together; without it, those that share a source were.
    """

    def __init__(self, sources: Floats, receivers: Floats, records: Integers | None = None) -> None:
        places = np.hstack([sources, receivers])
        self.rows = np.flatnonzero(np.isfinite(places).all(axis=1))
        self._places = places[self.rows]
        self._tree = KDTree(self._places)
        if records is None:
            records = np.unique(sources, axis=0, return_inverse=True)[1].ravel()
        self.default_tolerance_m = _default_tolerance(self._places, records[self.rows])

    def near(
        self, sources: Floats, receivers: Floats, tolerance_m: float | None = None
    ) -> tuple[Integers, Integers, Floats]:
        """Every match with both ends within the tolerance: the row asked, the row found, and the misfit.

        The misfit is the sources' distance plus the receivers', in metres.
        """
        tolerance_m = self.default_tolerance_m if tolerance_m is None else tolerance_m
        if not 0 <= tolerance_m < np.inf:
            raise SistqcError(f"the tolerance is {tolerance_m:g} m; give a distance of 0 or more")
        reach = tolerance_m + 1e-6  # for rounding in large coordinates
        places = np.hstack([sources, receivers])
        placed = np.flatnonzero(np.isfinite(places).all(axis=1))
        lists = self._tree.query_ball_point(places[placed], reach, p=np.inf)
        asked = np.repeat(placed, [len(rows) for rows in lists])
        found = np.array([row for rows in lists for row in rows], dtype=np.int64)
        apart = np.linalg.norm((places[asked] - self._places[found]).reshape(-1, 2, 3), axis=2)
        within = (apart <= reach).all(axis=1)
        return asked[within], self.rows[found[within]], apart[within].sum(axis=1)

    def is_farther(self, asked: Integers, misfit: Floats) -> Booleans:
        """Which matches fit clearly worse than the best for the same row."""
        best = np.full(asked.max(initial=0) + 1, np.inf)
        np.minimum.at(best, asked, misfit)
        return np.asarray(misfit > best[asked] + REPEAT_SHARE * self.default_tolerance_m)


def choose(count: int, asked: Integers, found: Integers, *costs: Array) -> Integers:
    """For each of `count` rows its match of least cost, or -1. Each further cost settles ties."""
    order = np.lexsort((found, *costs[::-1], asked))
    rows, firsts = np.unique(asked[order], return_index=True)
    chosen = np.full(count, -1)
    chosen[rows] = found[order[firsts]]
    return chosen


def _default_tolerance(places: Floats, records: Integers) -> float:
    if not len(places):
        return SAME_PLACE_M
    receivers = np.round(places[:, 3:] / SAME_PLACE_M) * SAME_PLACE_M
    apart = 2 * np.linalg.norm(np.ptp(receivers, axis=0)) + 1
    # A fourth axis first keeps the records apart. A tool with one level has a spacing only between records.
    for fourth in (apart * records, np.zeros(len(records))):
        points = np.unique(np.c_[receivers, fourth], axis=0)
        spacings = KDTree(points).query(points, k=[2], distance_upper_bound=0.75 * apart)[0]
        if np.isfinite(spacings).any():
            return SPACING_SHARE * float(np.median(spacings[np.isfinite(spacings)]))
    distance = np.median(np.linalg.norm(places[:, :3] - places[:, 3:], axis=1))
    return max(DISTANCE_SHARE * float(distance), SAME_PLACE_M)
