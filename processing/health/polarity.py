"""Find reversed traces by correlating each with its neighbours."""

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter

from processing.arrays import Booleans, Floats, Integers
from processing.gather import Gather
from processing.geometry.wells import in_a_well
from processing.health.neighbours import REACH

Pairs = tuple[Integers, ...]

WINDOW_PERIODS, LAG_PERIODS, LOBE_PERIODS = 8, 1.5, 0.5
# By how much the best correlation of one sign must beat that of the other, to count and to count in full.
MARGIN, FULL_MARGIN = 0.05, 0.15
# A first lobe counts from this height over the noise before it.
CLEAR_LOBE = 4.0
FEWEST_TRACES = 3
# The votes against a trace must outnumber those for it by this many, and be twice as many.
LEAD = 1.4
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
        if len(rows) < FEWEST_TRACES:
            continue
        samples = np.where(np.isfinite(gather.samples[rows]), gather.samples[rows], 0) * signs[rows, None]
        pairs = np.nonzero(np.triu(np.tri(len(rows), k=REACH), 1))
        starts = onsets[rows]
        if in_a_well(gather.receivers):
            # The first break may be a faint head wave, far ahead of the wave that shows the polarity.
            peaks = median_filter(np.abs(samples).argmax(axis=1), 3, mode="mirror")
            starts = np.maximum(starts, peaks - 2 * period)
        # Ringing waves can look opposite at some lag, and a pick can slip by a lobe: each checks the other.
        votes = np.zeros((len(rows), len(rows)))
        votes[pairs] = _waveform_votes(samples, starts, period, pairs, correlation)
        votes[pairs] += _first_motion_votes(samples, onsets[rows], period, pairs, correlation)
        flipped[rows] = _outvoted(votes + votes.T)
    return flipped


def _natural_signs(gather: Gather) -> Floats:
    """The sign that the ray's direction gives each trace; 0 where it gives none that can be relied on."""
    signs = np.ones(len(gather), np.float32)
    if in_a_well(gather.receivers):
        rise = (gather.receivers[:, 2] - gather.sources[:, 2]) / gather.distances
        vertical = (gather.components == "z") & np.isfinite(rise)
        signs[vertical] = (np.sign(rise) * (np.abs(rise) > STEEP_RAY))[vertical]
    return signs


def _cut(samples: Floats, starts: Floats, length: int) -> Floats:
    index = np.rint(starts).astype(int)[:, None] + np.arange(length)
    return np.asarray(samples[np.arange(len(samples))[:, None], index.clip(0, samples.shape[1] - 1)], float)


def _waveform_votes(
    samples: Floats, starts: Floats, period: float, pairs: Pairs, correlation: float
) -> Floats:
    """Up to 1 for each pair whose best correlation at any small lag is positive, and down to -1 if negative."""
    length = max(int(WINDOW_PERIODS * period), 16)
    windows = _cut(samples, starts - period, length)
    windows -= windows.mean(axis=1, keepdims=True)
    windows *= np.minimum(
        1, np.minimum(np.arange(length) / period * 2, np.arange(length, 0, -1) / length * 3)
    )
    size = fft.next_fast_len(length + int(LAG_PERIODS * period) + 1, real=True)
    spectra = fft.rfft(windows, size)
    cycles = np.arange(spectra.shape[1]) * (period / size)
    spectra *= cycles**2 / (cycles**2 + 0.04) / (1 + (cycles / 3) ** 4)  # drops hum and hiss
    spectra = (spectra / np.linalg.norm(spectra, axis=1, keepdims=True)).astype(np.complex64)
    fine = 2 if period < 16 else 1
    curves = fft.irfft(spectra[pairs[0]] * spectra[pairs[1]].conj(), fine * size) * (fine * size / 2)
    reach = int(LAG_PERIODS * period * fine) + 1
    curves = np.hstack([curves[:, :reach], curves[:, -reach:]])
    alike, opposite = curves.max(axis=1), -curves.min(axis=1)
    best = np.maximum(alike, opposite)
    sure = (best > correlation) & (np.abs(alike - opposite) > MARGIN)
    weight = np.clip((best - correlation) / (1 - correlation) * 1.5, 0.3, 1)
    return np.where(sure, weight * np.clip((alike - opposite) / FULL_MARGIN, -1, 1), 0)


def _first_motion_votes(
    samples: Floats, onsets: Floats, period: float, pairs: Pairs, correlation: float
) -> Floats:
    """A half for each pair whose clear first lobes are alike, and minus a half if they are opposite."""
    length = max(round(LOBE_PERIODS * period), 3)
    before, lobes = np.hsplit(_cut(samples, onsets - length, 2 * length), 2)
    lobes = lobes - before.mean(axis=1, keepdims=True)
    size = np.sqrt((lobes**2).mean(axis=1, keepdims=True))
    lobes = np.where(size > CLEAR_LOBE * before.std(axis=1, keepdims=True), lobes / size, 0)
    likeness = (lobes[pairs[0]] * lobes[pairs[1]]).mean(axis=1)
    return np.where(np.abs(likeness) > correlation, np.sign(likeness) / 2, 0)


def _outvoted(votes: Floats) -> Booleans:
    """Flip the most opposed trace until none is left, so that a bad trace does not accuse its neighbours."""
    signs = np.ones(len(votes))
    for _ in range((len(votes) - 1) // 2):
        cast = votes * signs
        support = cast.sum(axis=1)
        support[(signs < 0) | (support > -np.abs(cast).sum(axis=1) / 3)] = 0
        if support.min() > -LEAD:
            break
        signs[support.argmin()] = -1
    return signs < 0
