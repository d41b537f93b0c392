"""Amplitude spectra of the first arrival and of the noise before it (Götz 2014, 4.5)."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.gather import Gather

WINDOW_PERIODS = 4
WINDOW_RANGE = (16, 1024)  # samples


@dataclass(frozen=True)
class Spectra:
    """Root-mean-square amplitude for a root hertz, (traces, frequencies). NaN where there is no window."""

    frequencies_hz: Floats
    signal: Floats
    noise: Floats


def dominant_frequency(gather: Gather) -> float:
    """The gather's typical frequency in Hz: the median over its live traces of the power's centroid."""
    samples = np.nan_to_num(gather.samples).astype(np.float64)
    power = np.abs(np.fft.rfft(samples - samples.mean(axis=1, keepdims=True))) ** 2
    power = (
        power[power.any(axis=1)] / max(power.max(), 1e-300)
    ) ** 2  # squared again, to discount white noise
    power = power[power.any(axis=1)]
    if not len(power):
        return 0.1 / gather.interval_s
    frequencies = np.fft.rfftfreq(samples.shape[1], gather.interval_s)
    return float(np.median(power @ frequencies / power.sum(axis=1)))


def first_arrival_spectra(gather: Gather, picks_s: Floats) -> Spectra:
    """Spectra in a tapered window of a few periods round each pick, and in the one that ends before it."""
    wanted = WINDOW_PERIODS / max(dominant_frequency(gather), 1e-9) / gather.interval_s
    length = int(np.clip(2 ** np.ceil(np.log2(wanted)), *WINDOW_RANGE))
    onsets = (picks_s - gather.first_sample_time_s) / gather.interval_s
    taper = np.sin(np.pi / 2 * np.minimum(1, 8 * (np.arange(length) + 0.5) / length)) ** 2
    taper = taper * taper[::-1]

    def spectrum(starts: Floats) -> Floats:
        index = np.nan_to_num(starts).round().astype(int)[:, None] + np.arange(length)
        inside = (index >= 0) & (index < gather.samples.shape[1]) & np.isfinite(starts)[:, None]
        values = np.take_along_axis(gather.samples, index.clip(0, gather.samples.shape[1] - 1), axis=1)
        weights = taper * (inside & np.isfinite(values))
        with np.errstate(invalid="ignore", divide="ignore"):
            values = np.nan_to_num(values)
            values = values - (weights * values).sum(1, keepdims=True) / weights.sum(1, keepdims=True)
            norm = np.sqrt(2 * gather.interval_s / (weights**2).sum(1, keepdims=True))
            return np.asarray(np.abs(np.fft.rfft(values * weights, 2 * length)) * norm, dtype=np.float32)

    frequencies = np.fft.rfftfreq(2 * length, gather.interval_s)
    return Spectra(frequencies, spectrum(onsets - length / 8), spectrum(onsets - length * 9 / 8))
