"""Wells: from a length of cable to a position."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Array, Floats


@dataclass(frozen=True)
class Well:
    """A vertical well below its head (x, y, elevation), in metres."""

    head: tuple[float, float, float]

    def positions(self, depths_m: Array) -> Floats:
        """The (n, 3) positions at measured depths along the well."""
        return np.asarray(np.array(self.head) - np.outer(depths_m, [0.0, 0.0, 1.0]))
