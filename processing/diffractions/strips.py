"""Which bins make up the strip that crosses a diffractor of a given azimuth."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats, Integers


@dataclass(frozen=True)
class Strip:
    """Offsets in bins from the image point. Each bin of the strip is one of `along`, plus or minus one of `across`.

    `distances` are those of `across` from the diffractor, in metres. They rise from zero.
    """

    along: Integers
    across: Integers
    distances: Floats

    @property
    def reach(self) -> Integers:
        return np.asarray(np.abs(self.along).max(axis=0) + np.abs(self.across).max(axis=0))


def lay_strip(steps: Floats, azimuth: float, aperture: float, half_width: float) -> Strip:
    """`steps` are the grid's two vectors, and `azimuth` is the diffractor's, in radians clockwise from north."""
    strike = np.array([np.sin(azimuth), np.cos(azimuth)])
    normal = np.array([strike[1], -strike[0]])
    bins_per_metre = np.linalg.solve(steps.T, strike)
    major = np.abs(bins_per_metre).argmax()
    stride = 1 / abs(bins_per_metre[major])
    slope = bins_per_metre * stride
    count = int(half_width / stride + 1e-6)
    along = np.round(np.arange(-count, count + 1)[:, None] * slope)

    # Lines that are one bin apart on the other axis tile the grid. Each slides along itself to face the point.
    aside = np.eye(2)[1 - major]
    lines = np.arange(int(aperture / abs(aside @ steps @ normal) + 1e-6) + 1)[:, None] * aside
    across = np.round(lines - np.round(lines @ steps @ strike / stride)[:, None] * slope)
    distances = np.abs(across @ steps @ normal)
    order = np.argsort(distances, kind="stable")
    return Strip(along.astype(np.int64), across[order].astype(np.int64), distances[order])
