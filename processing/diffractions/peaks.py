"""The strongest diffractors in an image."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter

from processing.diffractions.imaging import DiffractionImage

APART_PERIODS = 1.5


@dataclass(frozen=True)
class Diffractor:
    """`contrast` is the strength over the image's median at that time. A section gives no azimuth."""

    inline: int
    crossline: int
    x: float
    y: float
    time_s: float
    strength: float
    contrast: float
    azimuth_deg: float | None


def strongest_diffractors(image: DiffractionImage, count: int = 10) -> list[Diffractor]:
    """The highest peaks, the best first. None lies within both a period and a half and a wavelength of a better."""
    stack, scan = image.strength, image.scan
    remaining = maximum_filter(stack.samples, 3)
    np.multiply(remaining, remaining == stack.samples, out=remaining)  # the slope of a peak is no peak
    best = remaining.max(axis=2)
    lapse = round(max(APART_PERIODS * scan.period_s, scan.window_s) / stack.interval_s)
    found: list[Diffractor] = []
    while len(found) < count and best.max() > 0:
        row, column = (int(index) for index in np.unravel_index(best.argmax(), best.shape))
        time = int(remaining[row, column].argmax())
        strength, time_s = stack.samples[row, column, time], stack.times_s[time]
        usual = np.median(stack.samples[..., time][stack.live])
        found.append(
            Diffractor(
                inline=int(stack.inlines[row]),
                crossline=int(stack.crosslines[column]),
                x=float(stack.x[row, column]),
                y=float(stack.y[row, column]),
                time_s=round(float(time_s), 9),
                strength=float(strength),
                contrast=float(strength / usual) if usual > 0 else np.inf,
                azimuth_deg=None
                if image.azimuth_deg is None
                else float(image.azimuth_deg[row, column, time]),
            )
        )
        reach = np.ceil(scan.velocity_at(time_s) * scan.period_s / stack.spacing).astype(int)
        bins = _near(row, reach[0]), _near(column, reach[1])
        remaining[(*bins, _near(time, lapse))] = 0
        best[bins] = remaining[bins].max(axis=2)
    return found


def _near(index: int, reach: int) -> slice:
    return slice(max(index - reach, 0), index + reach + 1)
