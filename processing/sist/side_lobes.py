"""How well a sequence of impacts can be decoded: the side lobes of its autocorrelation."""

import numpy as np

from processing.arrays import Floats
from processing.errors import SistqcError

BINS_PER_PULSE = 8
MOST_BINS = 2**20
FLOOR_DB = -60.0


def side_lobe_db(times_s: Floats, record_length_s: float, pulse_s: float) -> float:
    """The highest side lobe of the impacts' autocorrelation (Götz 2014, Eq. 3.2), in dB of the main lobe.

    Each impact is a box `pulse_s` wide, and lags from there to `record_length_s` count. A constant rate
    gives nearly 0 dB. If no impact falls in another's record, the result is -60 dB, the lowest given.
    """
    times = np.asarray(times_s, np.float64)
    if times.ndim != 1 or not np.isfinite(times).all():
        raise SistqcError("side lobes: the impact times are not a list of finite numbers; give one for each")
    if not (0 < record_length_s < np.inf and 0 < pulse_s < np.inf):
        raise SistqcError(
            f"side lobes: a record of {record_length_s} s and a pulse of {pulse_s} s; give positive lengths"
        )
    times = np.sort(times)
    step = max(pulse_s / BINS_PER_PULSE, record_length_s / MOST_BINS)
    width, last = max(1, round(pulse_s / step)), round(record_length_s / step)
    pairs = np.zeros(last + width + 1)
    for apart in range(1, times.size):
        lags = np.rint((times[apart:] - times[:-apart]) / step)
        if lags.min() >= pairs.size:
            break
        np.add.at(pairs, lags[lags < pairs.size].astype(int), 1)
    lobes = np.convolve(pairs, np.bartlett(2 * width + 1))[2 * width : width + last + 1]
    ratio = lobes.max(initial=0) / max(times.size, 1)
    return float(20 * np.log10(np.clip(ratio, 10 ** (FLOOR_DB / 20), 1)))
