"""Find reversed traces by correlating each with its neighbours."""

import numpy as np
from scipy import fft

from processing.arrays import Booleans, Floats, Integers
from processing.gather import Gather
from processing.health.neighbours import REACH, in_a_well

WINDOW_PERIODS = 8
LAG_PERIODS = 1.5
# By how much the best correlation of one sign must beat that of the other.
MARGIN = 0.05
FEWEST_VOTES = 2
# A vertical geophone in a well shows a steady polarity only for rays steeper than this sine.
STEEP_RAY = 0.3


def find_reversed(
    gather: Gather, onsets: Floats, period: float, lines: list[Integers], usable: Booleans, correlation: float
) -> Booleans:
    """The traces that most of their neighbours oppose. `onsets` and `period` are in samples."""
    signs = _natural_signs(gather) * (usable & np.isfinite(onsets))
    flipped = np.zeros(len(gather), bool)
    for line in lines:
        rows = line[signs[line] != 0]
        if len(rows) > FEWEST_VOTES:
            votes = _votes(gather.samples[rows] * signs[rows, None], onsets[rows], period, correlation)
            flipped[rows] = _outvoted(votes)
    return flipped


def _natural_signs(gather: Gather) -> Floats:
    """The sign that the ray's direction gives each trace; 0 where it gives none that can be relied on."""
    signs = np.ones(len(gather), np.float32)
    if in_a_well(gather.receivers):
        rise = (gather.receivers[:, 2] - gather.sources[:, 2]) / gather.distances
        vertical = (gather.components == "z") & np.isfinite(rise)
        signs[vertical] = (np.sign(rise) * (np.abs(rise) > STEEP_RAY))[vertical]
    return signs


def _votes(samples: Floats, onsets: Floats, period: float, correlation: float) -> Floats:
    """For each pair of near traces, 1 if they are alike, -1 if opposite, and 0 if in doubt."""
    count = len(samples)
    length = max(int(WINDOW_PERIODS * period), 16)
    index = (onsets - period).astype(int)[:, None] + np.arange(length)
    windows = np.take_along_axis(samples, index.clip(0, samples.shape[1] - 1), axis=1)
    windows = np.nan_to_num(windows - np.nanmean(windows, axis=1, keepdims=True))
    edge = np.minimum(1, np.minimum(np.arange(length) / period * 2, np.arange(length, 0, -1) / length * 3))
    size = fft.next_fast_len(length + int(LAG_PERIODS * period) + 1, real=True)
    spectra = fft.rfft((windows * edge / np.abs(windows).max(axis=1, keepdims=True)).astype(np.float32), size)
    cycles = np.arange(spectra.shape[1], dtype=np.float32) * np.float32(period / size)
    spectra *= cycles**2 / (cycles**2 + 0.04) / (1 + (cycles / 3) ** 4)  # drops hum and hiss
    spectra /= np.linalg.norm(spectra, axis=1, keepdims=True)
    one, other = np.nonzero(np.triu(np.tri(count, k=REACH), 1))
    fine = 2 if period < 16 else 1
    curves = fft.irfft(spectra[one] * spectra[other].conj(), fine * size) * (fine * size / 2)
    reach = int(LAG_PERIODS * period * fine) + 1
    curves = np.hstack([curves[:, :reach], curves[:, -reach:]])
    alike, opposite = curves.max(axis=1), -curves.min(axis=1)
    votes = np.zeros((count, count))
    sure = (np.maximum(alike, opposite) > correlation) & (np.abs(alike - opposite) > MARGIN)
    votes[one, other] = np.where(sure, np.sign(alike - opposite), 0)
    return votes + votes.T


def _outvoted(votes: Floats) -> Booleans:
    """Flip the most opposed trace until none is left, so that a bad trace does not accuse its neighbours."""
    signs = np.ones(len(votes))
    for _ in range((len(votes) - 1) // 2):
        support = np.where(signs > 0, votes @ signs, 0)
        if support.min() > -FEWEST_VOTES:
            break
        signs[support.argmin()] = -1
    return signs < 0
