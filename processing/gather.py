"""The traces of one shot, with their time axis and positions."""

from dataclasses import dataclass, replace

import numpy as np

from processing.arrays import Array, Floats, Integers

__all__ = ["Gather"]


@dataclass(frozen=True)
class Gather:
    """Traces that share a sample interval. Every array has one row for each trace.

    samples: float32, (traces, samples). NaN marks a sample that was never recorded.
    first_sample_time_s: the time of each trace's first sample after the impact.
    channels: channel numbers, from 1.
    sources, receivers: x, y and elevation in metres, (traces, 3). NaN where unknown.
    components: "" where unknown, "p" for pressure, or "x", "y", "z" for the axes of a geophone.
    """

    samples: Floats
    interval_s: float
    first_sample_time_s: Floats
    channels: Integers
    sources: Floats
    receivers: Floats
    components: Array

    @classmethod
    def of(
        cls,
        samples: Array,
        interval_s: float,
        first_sample_time_s: float | Array = 0.0,
        sources: Array | None = None,
        receivers: Array | None = None,
    ) -> "Gather":
        """Build a gather on channels 1, 2, ...; a single time or position serves every trace."""
        count = len(samples)

        def positions(given: Array | None) -> Floats:
            return np.full((count, 3), np.nan if given is None else given, dtype=np.float64)

        return cls(
            np.asarray(samples, dtype=np.float32),
            float(interval_s),
            np.full(count, first_sample_time_s, dtype=np.float64),
            np.arange(1, count + 1),
            positions(sources),
            positions(receivers),
            np.full(count, "", dtype="U1"),
        )

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def distances(self) -> Floats:
        """The straight distance from source to receiver in metres; NaN without geometry."""
        return np.asarray(np.linalg.norm(self.receivers - self.sources, axis=1))

    def times(self, row: int) -> Floats:
        """The time of each sample of one trace, in seconds after the impact."""
        return np.asarray(self.first_sample_time_s[row] + self.interval_s * np.arange(self.samples.shape[1]))

    def select(self, rows: Array) -> "Gather":
        """The traces chosen by a mask or a list of rows."""
        return replace(
            self,
            samples=self.samples[rows],
            first_sample_time_s=self.first_sample_time_s[rows],
            channels=self.channels[rows],
            sources=self.sources[rows],
            receivers=self.receivers[rows],
            components=self.components[rows],
        )
