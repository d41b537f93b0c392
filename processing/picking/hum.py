"""Remove mains hum by subtraction, since a notch filter would ring and move the onset."""

from functools import lru_cache

import numpy as np

from processing.arrays import Floats

MAINS_HZ = (50.0, 60.0)
HARMONICS = (1, 3, 5)
# The mains wander, so the fundamental's amplitude and phase get a polynomial term for each such stretch.
STEADY_S = 0.25
MOST_TERMS = 5
# Hum is fitted to samples about this far apart, weighted in blocks of this many.
FIT_INTERVAL_S = 0.0005
BLOCK = 10
# A fit that leaves more of the quiet stretches' power than this has not found hum.
HUM_RESIDUE = 0.6
SILENCE = 1e-12
# The weights are renewed until the log of the power left changes by less than SETTLED.
STEADY_TURNS, MOST_TURNS, SETTLED = 3, 7, 0.1


def remove_hum(traces: Floats, interval_s: float) -> None:
    """Subtract, in place, mains sinusoids fitted where each trace is quiet. Traces have a peak of one."""
    count, length = traces.shape
    if length * interval_s < 1 / min(MAINS_HZ) or interval_s * max(MAINS_HZ) > 0.4:
        return
    stride = max(int(FIT_INTERVAL_S / interval_s), 1)
    blocks = traces[:, : length // (stride * BLOCK) * stride * BLOCK : stride].reshape(count, -1, BLOCK)
    before = np.einsum("tbs,tbs->tb", blocks, blocks) + SILENCE
    # Blocks of padding are silent, not quiet: they say nothing about the hum.
    heard = before > 2 * SILENCE
    fits, changes = [], []
    for mains in MAINS_HZ:
        basis, sparse, grams = _hum_basis(mains, length, interval_s, stride)
        after, previous = before, np.zeros(count)
        for turn in range(MOST_TURNS):
            # Steady hum is fitted first. Free to drift at once, the fit would follow the arrivals instead.
            terms = len(basis) if turn >= STEADY_TURNS else min(len(basis), 2 * len(HARMONICS) + 1)
            weights = heard / after
            normal = (weights @ grams).reshape(count, len(basis), -1)[:, :terms, :terms] + 1e-6 * np.eye(
                terms
            )
            right = (blocks * weights[..., None]).reshape(count, -1) @ sparse[:terms].T
            amplitudes = np.linalg.solve(normal, right[..., None])[..., 0]
            residual = blocks - (amplitudes @ sparse[:terms]).reshape(blocks.shape)
            after = np.einsum("tbs,tbs->tb", residual, residual) + SILENCE
            change = (np.log(after / before) * heard).mean(axis=1)
            if (turn >= STEADY_TURNS or terms == len(basis)) and (change > previous - SETTLED).all():
                break
            previous = change
        fits.append((amplitudes, basis[:terms]))
        changes.append(change)
    for (amplitudes, basis), change in zip(fits, changes, strict=True):
        chosen = (change < np.log(HUM_RESIDUE)) & (change == np.min(changes, axis=0))
        traces[chosen] -= amplitudes[chosen] @ basis


@lru_cache(maxsize=4)
def _hum_basis(mains: float, length: int, interval_s: float, stride: int) -> tuple[Floats, Floats, Floats]:
    """The shapes of hum, steady ones first, the same at the fitted samples, and their products in each block."""
    phase = 2 * np.pi * mains * interval_s * np.arange(length)
    degree = min(int(length * interval_s / STEADY_S + 0.5), MOST_TERMS)
    drifts = np.polynomial.legendre.legvander(np.linspace(-1, 1, length), degree).T
    overtones = [np.exp(1j * order * phase) for order in HARMONICS[1:] if mains * order * interval_s <= 0.4]
    fundamental, *drifting = drifts * np.exp(1j * phase)
    waves = [part for wave in (fundamental, *overtones, *drifting) for part in (wave.real, wave.imag)]
    basis = np.vstack([np.ones(length), *waves])
    sparse = basis[:, : length // (stride * BLOCK) * stride * BLOCK : stride].copy()
    cut = sparse.reshape(len(basis), -1, BLOCK).transpose(1, 0, 2)
    return basis, sparse, (cut @ cut.transpose(0, 2, 1)).reshape(len(cut), -1)
