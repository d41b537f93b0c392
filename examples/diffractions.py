"""Write simulated stacks for `sistqc diffractions`, after Alonaizi (2014, 5.2, 5.5 and 6.3).

    python examples/diffractions.py [FOLDER]

The waves are extrapolated from exploding reflectors by phase shift, which uses no diffraction curve.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import fft

from acquisition.stacks import write_stack
from processing.diffractions import StackedTraces

BIN_M = 10.0
INTERVAL_S = 0.004
BAND_HZ = (10.0, 14.0, 40.0, 80.0)
ORIGIN = (658_000.0, 5_733_000.0)
SECTION_VELOCITY = 3160.0
ENDS_M = (750.0, 1250.0)
VOLUME_VELOCITY = 2500.0
FINE_M = 2.5
PADDED = 4096  # cells of FINE_M, so that no wave comes round the ends


def band(count: int) -> np.ndarray:
    return np.interp(fft.rfftfreq(count, INTERVAL_S), BAND_HZ, (0, 1, 1, 0))


def explode(reflectivity: dict[float, np.ndarray], velocity: float, count: int) -> np.ndarray:
    """The zero-offset section, a trace every FINE_M, of a row of reflectivity at each depth."""
    length = 4 * count
    passed = band(length) > 0
    total = 4 * np.pi * fft.rfftfreq(length, INTERVAL_S)[passed] / velocity
    vertical = np.sqrt(total**2 - (2 * np.pi * fft.fftfreq(PADDED, FINE_M)[:, None]) ** 2 + 0j).conj()
    field = sum(fft.fft(row, PADDED)[:, None] * np.exp(-1j * vertical * z) for z, row in reflectivity.items())
    spectra = np.zeros((PADDED, len(passed)), np.complex64)
    spectra[:, passed] = fft.ifft(field, axis=0) * band(length)[passed]
    return fft.irfft(spectra, length)[:, :count]


def segment(start_m: float, end_m: float) -> np.ndarray:
    x = FINE_M * np.arange(PADDED)
    return np.clip(np.minimum(x - start_m, end_m - x) / FINE_M + 0.5, 0, 1)


def on_grid(samples: np.ndarray, azimuth_deg: float = 90) -> StackedTraces:
    """A stack whose inlines run toward the azimuth."""
    rows, columns = np.indices(samples.shape[:2]) * BIN_M
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    x, y = ORIGIN[0] + columns * sine - rows * cosine, ORIGIN[1] + columns * cosine + rows * sine
    numbers = (1 + np.arange(count) for count in x.shape)
    return StackedTraces(samples.astype(np.float32), np.ones(x.shape, bool), x, y, *numbers, INTERVAL_S)


def section(reflectivity: dict[float, np.ndarray], count: int = 150) -> StackedTraces:
    """A line of 201 traces that runs east."""
    return on_grid(explode(reflectivity, SECTION_VELOCITY, count)[None, :: round(BIN_M / FINE_M)][:, :201])


def noisy(stack: StackedTraces, rms: float, seed: int) -> StackedTraces:
    """With noise in the signal's band."""
    count = stack.samples.shape[2]
    white = np.random.default_rng(seed).standard_normal(stack.samples.shape, np.float32)
    noise = fft.irfft(fft.rfft(white) * band(count).astype(np.float32), count)
    return replace(stack, samples=stack.samples + noise * np.float32(rms / noise.std()))


def reflector() -> StackedTraces:
    """500 m long and 400 m deep."""
    return section({400.0: segment(*ENDS_M)})


def repeat_surveys() -> tuple[StackedTraces, StackedTraces]:
    """Flat layers. The monitor adds a faint plume at 700 m, and is a sample late and 30 % stronger."""
    layers = {depth: np.full(PADDED, size) for depth, size in ((150, 1), (260, -0.8), (390, 0.9), (700, 1.0))}
    baseline = section(layers, 200)
    monitor = section(layers | {700: layers[700] - 0.3 * segment(*ENDS_M)}, 200)
    monitor = replace(monitor, samples=1.3 * np.roll(monitor.samples, 1, axis=2))
    rms = 0.02 * baseline.samples.std()
    return noisy(baseline, rms, 1), noisy(monitor, rms, 2)


def across(stack: StackedTraces, azimuth_deg: float) -> np.ndarray:
    """Each bin's distance from the line through the survey's centre with that azimuth."""
    angle = np.radians(azimuth_deg)
    return (stack.x - stack.x.mean()) * np.cos(angle) - (stack.y - stack.y.mean()) * np.sin(angle)


def volume(shape: tuple[int, int, int], families: dict[float, dict[float, np.ndarray]]) -> StackedTraces:
    """For each azimuth, a reflectivity that does not vary that way. Its rows' middle is the survey's centre."""
    stack = on_grid(np.zeros(shape, np.float32), 25)
    for azimuth_deg, reflectivity in families.items():
        places = np.round(across(stack, azimuth_deg) / FINE_M).astype(int) + PADDED // 2
        stack.samples[:] += explode(reflectivity, VOLUME_VELOCITY, shape[2])[places]
    return stack


def line_diffractors(
    shape: tuple[int, int, int], azimuths_deg: list[float], offsets_m: list[float], times_s: list[float]
) -> StackedTraces:
    """A line for each azimuth, offset from the centre and time, at a signal-to-noise ratio (rms) of 0.16."""
    row = np.zeros(PADDED)
    row[np.round(np.array(offsets_m) / FINE_M).astype(int) + PADDED // 2] = 1
    # Deep lines are as loud as shallow ones, as after a gain for spreading.
    rows = {VOLUME_VELOCITY * time_s / 2: row * np.sqrt(time_s) for time_s in times_s}
    stack = volume(shape, dict.fromkeys(azimuths_deg, rows))
    return noisy(stack, stack.samples.std() / 0.16, 3)


def main(folder: Path) -> None:
    baseline, monitor = repeat_surveys()
    lines = line_diffractors((80, 100, 150), [40, 115], [-200, 200], [0.3])
    stacks = {"reflector": reflector(), "baseline": baseline, "monitor": monitor, "lines": lines}
    for name, stack in stacks.items():
        write_stack(folder / f"{name}.sgy", stack, ["Simulated by phase shift"])
        print(f"Wrote {folder / name}.sgy")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
