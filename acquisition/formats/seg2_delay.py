"""The sign of DELAY.

In the standard, DELAY is the time of the first sample, so a pre-trigger is negative. Some recorders
write the length of their pre-trigger as a positive number instead.
"""

import numpy as np

from processing.arrays import Array, Floats

_WRITES_PRE_TRIGGER_POSITIVE = "SUMMIT X"
_FOLLOWS_THE_STANDARD = "GEOMETRICS"


def first_sample_times(
    delays: Floats, samples: Array, interval_s: float, offsets: Floats, instrument: str, notes: list[str]
) -> Floats:
    """Each trace's first-sample time in seconds. What was decided, and why, is added to `notes`."""
    delay = float(delays[np.abs(delays).argmax()])
    if delay == 0:
        return delays
    flip, reason = False, "as the standard has it"
    if delay > 0 and 1 <= delay / interval_s < samples.shape[1] - 1:
        trigger = round(delay / interval_s)
        if _WRITES_PRE_TRIGGER_POSITIVE in instrument.upper().replace("_", " "):
            flip = not _starts_loud(samples, trigger)
            reason = (
                "as Summit X recorders write their pre-trigger as a positive number"
                if flip
                else "as the traces are loud from their start, unlike a Summit X pre-trigger"
            )
        elif _FOLLOWS_THE_STANDARD not in instrument.upper() and _shot_is_at(samples, trigger, offsets):
            flip, reason = True, "as the trace beside the source shows the impact at just that time"
    notes.append(
        f"DELAY {delay:g} puts the first sample at {-delay if flip else delay:+g} s, {reason}; "
        "--first-sample-time overrules this"
    )
    return -delays if flip else delays


def _amplitudes(trace: Array) -> Floats:
    with np.errstate(invalid="ignore"):
        values = np.nan_to_num(trace.astype(np.float64), posinf=0, neginf=0).clip(-1e100, 1e100)
    amplitudes: Floats = np.abs(values - np.median(values))
    return amplitudes


def _starts_loud(samples: Array, trigger: int) -> bool:
    """Whether most traces are much stronger before the supposed shot than after it."""
    loud = [trace[:trigger].mean() > 2 * trace[trigger:].mean() for trace in map(_amplitudes, samples)]
    return 2 * sum(loud) > len(loud)


def _shot_is_at(samples: Array, trigger: int, offsets: Floats) -> bool:
    """Whether a sensor beside the source, where travel takes no time, wakes at the supposed shot.

    That sensor is known by being far louder than the rest. Header positions are too often rough to name
    it, but they can show that there is none.
    """
    if np.isfinite(offsets).all() and offsets.min() >= 0.05 * offsets.max():
        return False
    peaks = np.array([trace.max() for trace in map(_amplitudes, samples)])
    if peaks.max() < 3 * np.median(peaks):
        return False
    trace = _amplitudes(samples[peaks.argmax()])
    # The level is high, as this sensor also feels the hammer being raised.
    onset = int((trace > 0.8 * trace.max()).argmax())
    return 0.95 * trigger <= onset <= 1.1 * trigger
