"""The settings of a scan, and their defaults from the data."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.diffractions.stack import StackedTraces
from processing.errors import SistqcError

# How much the squared sum of the two flanks counts, and how much their squared difference.
KINDS = {"edge": (0.0, 1.0), "plain": (1.0, 0.0), "flanks": (1.0, 1.0)}
VELOCITY_RANGE = (100.0, 10_000.0)
AZIMUTHS_RANGE = (4, 90)
APERTURE_FRESNEL_RADII = 3.0
FEWEST_FLANK_TRACES = 3


@dataclass(frozen=True)
class Scan:
    """Lengths are metres from the image point: `aperture` across the diffractor, `half_width` along it.

    `velocity` has rows of two-way time and rms velocity. A section has no half width, and one azimuth.
    """

    kind: str
    velocity: tuple[tuple[float, float], ...]
    times_s: tuple[float, float]
    period_s: float
    window_s: float
    aperture: float
    half_width: float
    azimuths: int

    def velocity_at(self, times_s: Floats) -> Floats:
        known_s, velocities = np.transpose(self.velocity)
        return np.asarray(np.interp(times_s, known_s, velocities))


def plan_scan(
    stack: StackedTraces,
    velocity: float | Floats,
    kind: str = "edge",
    times_s: tuple[float, float] | None = None,
    window_s: float | None = None,
    aperture: float | None = None,
    half_width: float | None = None,
    azimuths: int = 18,
) -> Scan:
    """Check what is given, and take the rest from the dominant period T and the Fresnel radius v/2 sqrt(t T).

    `velocity` is one number, or rows of two-way time and rms velocity. t is the middle of the times imaged.
    """
    if kind not in KINDS:
        raise SistqcError(f"there is no kind {kind!r}; choose from {', '.join(KINDS)}")
    if not AZIMUTHS_RANGE[0] <= azimuths <= AZIMUTHS_RANGE[1]:
        raise SistqcError(
            f"{azimuths} azimuths cannot be scanned; give {AZIMUTHS_RANGE[0]} to {AZIMUTHS_RANGE[1]}"
        )
    for name, value in (("window", window_s), ("aperture", aperture), ("half width", half_width)):
        if value is not None and not 0 < value < np.inf:
            raise SistqcError(f"the {name} is {value:g}; give a positive number")
    table = _checked_velocity(velocity)
    first_s, last_s = times_s or (0, np.inf)
    imaged_s = stack.times_s[stack.between((max(first_s, 0), last_s), "the image")]
    period_s, middle_s = stack.period_s(), imaged_s.mean()
    if window_s and window_s > np.ptp(stack.times_s):
        raise SistqcError(f"the window of {window_s:g} s is longer than the traces; give it in seconds")
    fresnel = np.interp(middle_s, table[:, 0], table[:, 1]) / 2 * np.sqrt(middle_s * period_s)
    # Past half the survey's length, no image point has both flanks.
    longest = float((stack.spacing * (np.array(stack.live.shape) - 1)).max() / 2)
    shortest = FEWEST_FLANK_TRACES * float(stack.spacing.max())
    aperture = min(aperture or max(APERTURE_FRESNEL_RADII * float(fresnel), shortest), longest)
    if aperture < shortest * 0.999:
        raise SistqcError(
            f"an aperture of {aperture:g} m holds fewer than {FEWEST_FLANK_TRACES} traces on each flank; "
            f"give at least {shortest:g} m, on a stack that is twice as long"
        )
    return Scan(
        kind=kind,
        velocity=tuple((time_s, speed) for time_s, speed in table.tolist()),
        times_s=(float(imaged_s[0]), float(imaged_s[-1])),
        period_s=period_s,
        window_s=window_s or period_s,
        aperture=aperture,
        half_width=min(half_width or float(fresnel), longest) if stack.is_volume else 0.0,
        azimuths=azimuths if stack.is_volume else 1,
    )


def _checked_velocity(velocity: float | Floats) -> Floats:
    table = np.array(velocity if np.ndim(velocity) else [[0, velocity]], dtype=float)
    if table.ndim != 2 or table.shape[1] != 2 or not (np.diff(table[:, 0]) > 0).all():
        raise SistqcError("the velocity needs rows of time and rms velocity, with the times rising")
    for speed in table[:, 1]:
        if not VELOCITY_RANGE[0] <= speed <= VELOCITY_RANGE[1]:
            raise SistqcError(
                f"a velocity of {speed:g} m/s is outside {VELOCITY_RANGE[0]:g} to {VELOCITY_RANGE[1]:g}; give it in m/s"
            )
    return table
