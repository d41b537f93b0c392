"""Stacked traces on a regular grid of bins."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Booleans, Floats, Integers
from processing.errors import SistqcError

SPECTRUM_TRACES = 500


@dataclass(frozen=True)
class StackedTraces:
    """`samples` is (inlines, crosslines, times), and a section has one inline.

    `x` (east), `y` (north) and `live` have a value for each bin. A bin without a trace holds zeros.
    """

    samples: Floats
    live: Booleans
    x: Floats
    y: Floats
    inlines: Integers
    crosslines: Integers
    interval_s: float
    first_sample_time_s: float = 0.0

    @property
    def is_volume(self) -> bool:
        return len(self.inlines) > 1

    @property
    def times_s(self) -> Floats:
        return self.first_sample_time_s + self.interval_s * np.arange(self.samples.shape[2], dtype=float)

    @property
    def steps(self) -> Floats:
        """The vectors (east, north) to the next inline and the next crossline. A section is laid out eastward."""
        if self.is_volume:
            return np.array(
                [[np.diff(part, axis=axis).mean() for part in (self.x, self.y)] for axis in (0, 1)]
            )
        spacing = np.hypot(np.diff(self.x), np.diff(self.y)).mean()
        return np.array([[0, spacing], [spacing, 0]])

    @property
    def spacing(self) -> Floats:
        """Metres between inlines, and between crosslines."""
        return np.asarray(np.linalg.norm(self.steps, axis=1))

    def period_s(self) -> float:
        """The dominant period: from the centroid of the squared power, in which white noise counts little."""
        bins = np.argwhere(self.live)
        traces = self.samples[tuple(bins[:: len(bins) // SPECTRUM_TRACES + 1].T)].astype(np.float64)
        power = (np.abs(np.fft.rfft(traces - traces.mean(axis=1, keepdims=True))) ** 2).sum(axis=0)
        if not power.any():
            raise SistqcError(
                "the traces hold no signal; check the file, and that the baseline is another one"
            )
        frequencies_hz = np.fft.rfftfreq(traces.shape[1], self.interval_s)
        return float(1 / np.average(frequencies_hz, weights=(power / power.max()) ** 2))

    def between(self, times_s: tuple[float, float], purpose: str) -> slice:
        """The samples from one time to another."""
        held = self.times_s
        slack = self.interval_s / 1000
        inside = np.flatnonzero((held >= times_s[0] - slack) & (held <= times_s[1] + slack))
        if len(inside) < 2:
            raise SistqcError(
                f"{purpose} from {times_s[0]:g} to {times_s[1]:g} s holds no stretch of the traces, which run "
                f"from {held[0]:g} to {held[-1]:g} s; give two rising times in seconds"
            )
        return slice(int(inside[0]), int(inside[-1]) + 1)
