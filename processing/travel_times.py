"""First-arrival times with their end points: what picking gives and inversion takes."""

from dataclasses import dataclass

from processing.arrays import Array, Floats

__all__ = ["TravelTimes"]


@dataclass(frozen=True)
class TravelTimes:
    """A row for each pick. Positions are (n, 3): x, y and elevation in metres. An unknown error is NaN."""

    sources: Floats
    receivers: Floats
    times_s: Floats
    errors_s: Floats

    def __len__(self) -> int:
        return len(self.times_s)

    def select(self, rows: Array) -> "TravelTimes":
        return TravelTimes(self.sources[rows], self.receivers[rows], self.times_s[rows], self.errors_s[rows])
