"""The result of picking one gather."""

from dataclasses import dataclass

from processing.arrays import Floats


@dataclass(frozen=True)
class Picks:
    """For each trace, the onset after the impact and its standard error. Both are NaN without a pick."""

    time_s: Floats
    error_s: Floats
