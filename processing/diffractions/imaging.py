"""The D-section or D-volume: the best semblance over azimuth at each point, a block at a time."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.signal import resample_poly

from processing.arrays import Booleans, Floats, Integers
from processing.diffractions.scan import KINDS, Scan
from processing.diffractions.semblance import GUARD_WINDOWS, strip_semblance
from processing.diffractions.stack import StackedTraces
from processing.diffractions.strips import Strip, lay_strip

BLOCK_VALUES = 80_000_000  # image points times azimuths
BLOCK_TIMES = 128
BLOCKS_WAITING = 32
SAMPLES_PER_PERIOD = 12  # so many that the nearest one will do
FILTER_REACH = 10  # of resample_poly, in samples
STEEPEST = np.radians(60)
# Semblance is blind to amplitude. This share of the mean power keeps rounding and faint tails from showing.
FLOOR = 0.01

Block = tuple[slice, slice, slice]


@dataclass(frozen=True)
class DiffractionImage:
    """`strength` holds semblances from 0 to 1. A volume has the diffractor's azimuth for each, from 0 to 180°."""

    strength: StackedTraces
    azimuth_deg: Floats | None
    scan: Scan


def image_diffractions(
    stack: StackedTraces, scan: Scan, executor: Executor, on_block: Callable[[], object] = lambda: None
) -> DiffractionImage:
    """Sum along t = sqrt(t0^2 + 4 u^2 / v^2), where u is the distance from the diffractor (Alonaizi 2014, 4)."""
    imaged = stack.between(scan.times_s, "the image")
    strength = np.zeros((*stack.live.shape, imaged.stop - imaged.start), np.float32)
    azimuth_deg = np.zeros_like(strength) if stack.is_volume else None
    strips = [
        lay_strip(stack.steps, np.pi * turn / scan.azimuths, scan.aperture, scan.half_width)
        for turn in range(scan.azimuths)
    ]
    power = sum(np.square(line, dtype=np.float64).sum() for line in stack.samples)
    rms = float(np.sqrt(power / stack.live.sum() / stack.samples.shape[2]))
    waiting: deque[tuple[Block, Future[tuple[Floats, Floats]]]] = deque()

    def collect() -> None:
        (rows, columns, times), result = waiting.popleft()
        place = rows, columns, slice(times.start - imaged.start, times.stop - imaged.start)
        strength[place], directions = result.result()
        if azimuth_deg is not None:
            azimuth_deg[place] = directions
        on_block()

    for block in blocks(stack, scan):
        waiting.append((block, executor.submit(_scan_block, _cut_block(stack, scan, strips, block, rms))))
        if len(waiting) >= BLOCKS_WAITING:
            collect()
    while waiting:
        collect()
    image = replace(stack, samples=strength, first_sample_time_s=scan.times_s[0])
    return DiffractionImage(image, azimuth_deg, scan)


def blocks(stack: StackedTraces, scan: Scan) -> Iterator[Block]:
    """The inlines, crosslines and samples that each task images."""
    imaged = stack.between(scan.times_s, "the image")
    bins = BLOCK_VALUES // (BLOCK_TIMES * max(scan.azimuths, 18))
    rows, columns = stack.live.shape
    height = min(rows, int(np.sqrt(bins)))
    spans = (0, rows, height), (0, columns, bins // height), (imaged.start, imaged.stop, BLOCK_TIMES)
    cuts = [[slice(at, min(at + size, end)) for at in range(first, end, size)] for first, end, size in spans]
    return product(cuts[0], cuts[1], cuts[2])


@dataclass(frozen=True)
class _Task:
    """A block with the margins that its curves reach. `samples` is a view, so a waiting task costs nothing."""

    samples: Floats
    live: Booleans
    bounds: Integers
    first_sample_time_s: float
    interval_s: float
    apexes_s: Floats
    half_window: int
    rms: float
    strips: list[Strip]
    scan: Scan


def _cut_block(stack: StackedTraces, scan: Scan, strips: list[Strip], block: Block, rms: float) -> _Task:
    half_window = round(scan.window_s / 2 / stack.interval_s)
    margin = GUARD_WINDOWS * half_window
    apexes = np.arange(block[2].start - margin, block[2].stop + margin)
    apexes_s = stack.first_sample_time_s + stack.interval_s * apexes
    farthest = max(strip.distances[-1] for strip in strips)
    latest_s = np.minimum(
        np.hypot(apexes_s, 2 * farthest / scan.velocity_at(apexes_s)), np.abs(apexes_s) / np.cos(STEEPEST)
    ).max()
    first = max(int(apexes[0]) - FILTER_REACH, 0)
    end = int((latest_s - stack.first_sample_time_s) / stack.interval_s) + FILTER_REACH + 2
    reach = np.max([strip.reach for strip in strips], axis=0)
    bounds = np.array([[part.start, part.stop] for part in block[:2]])
    corner = np.maximum(bounds[:, 0] - reach, 0)
    rows, columns = (slice(*ends) for ends in zip(corner, bounds[:, 1] + reach, strict=True))
    return _Task(
        samples=stack.samples[rows, columns, first:end],
        live=stack.live[rows, columns],
        bounds=bounds - corner[:, None],
        first_sample_time_s=stack.first_sample_time_s + first * stack.interval_s,
        interval_s=stack.interval_s,
        apexes_s=apexes_s,
        half_window=half_window,
        rms=rms,
        strips=strips,
        scan=scan,
    )


def _scan_block(task: _Task) -> tuple[Floats, Floats]:
    scan, half = task.scan, task.half_window
    finer = int(np.ceil(SAMPLES_PER_PERIOD * task.interval_s / scan.period_s))
    rows, columns, count = task.samples.shape
    samples = np.empty(((count - 1) * finer + 1, rows, columns), np.float32)
    for row, line in enumerate(task.samples):
        samples[:, row] = resample_poly(line / task.rms, finer, 1, axis=1)[:, : len(samples)].T
    live = task.live.astype(np.float32)
    apexes_s = task.apexes_s[:, None]
    times = len(apexes_s) - 2 * GUARD_WINDOWS * half
    images = np.empty((len(task.strips), times, *np.diff(task.bounds)[:, 0]), np.float32)
    for image, strip in zip(images, task.strips, strict=True):
        curves_s = np.hypot(apexes_s, 2 * strip.distances / scan.velocity_at(apexes_s))
        places = np.floor((curves_s - task.first_sample_time_s) / task.interval_s * finer + 0.501).astype(
            np.int64
        )
        places[(places >= len(samples)) | (curves_s * np.cos(STEEPEST) > apexes_s)] = -1
        image[:] = strip_semblance(samples, live, strip, places, task.bounds, KINDS[scan.kind], half, FLOOR)
    best = np.stack([_best_azimuth(images[:, time]) for time in range(times)], axis=-1)
    return best[0], best[1]


def _best_azimuth(images: Floats) -> Floats:
    """The greatest of (azimuths, ...), and its azimuth in degrees, refined by a parabola through its neighbours."""
    count, best = len(images), images.argmax(axis=0)
    before, peak, after = (
        np.take_along_axis(images, (best[None] + turn) % count, 0)[0] for turn in (-1, 0, 1)
    )
    offset = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-20)
    return np.array([peak, (best + offset) * 180 / count % 180], np.float32)
