"""The check of each channel's background noise."""

import numpy as np

from firmware_bridge.frames import Data
from processing.arrays import Floats
from qc.doctor.check import Check, Status
from qc.doctor.listening import Probe

DEAD_RATIO = 0.02
NOISY_RATIO = 5.0
CLIPPED_SHARE = 1e-3
HUM_SHARE = 0.5
MAINS_HZ = (50, 60)
HUM_WINDOW_S = 0.5
_REMEDIES = {
    "dead": "Check the sensor and plug of a dead channel.",
    "clipped": "Lower the gain of a clipped channel.",
    "hum": "For hum, check the earth and move cables away from the generator.",
    "noisy": "Check a noisy channel for leakage and a loose sensor.",
}


def check_noise(probe: Probe) -> Check:
    """Channels are the device's own, from 1. Levels are judged against its median receiver."""
    assert probe.announce is not None
    announce, frames = probe.announce, sorted(probe.frames.values(), key=lambda frame: frame.time_ns)
    counts = np.nan_to_num(np.hstack([frame.samples for frame in frames]).astype(float), posinf=0, neginf=0)
    level = counts.std(axis=1)
    receivers = np.arange(len(level)) != probe.device.pilot_row
    living = level[receivers & (level > 0)]
    ratio = np.where(receivers, level / np.median(living), 1) if len(living) > 2 else np.ones(len(level))
    limit = announce.sample_format.full_scale or np.inf
    clipped = np.mean(np.abs(counts) >= 0.999 * limit, axis=1) > CLIPPED_SHARE
    dead = ((level == 0) | (ratio < DEAD_RATIO)) & ~clipped
    hum = (_hum_share(frames, counts, announce.rate_hz) > HUM_SHARE) & ~dead
    faults = {"dead": dead, "clipped": clipped, "hum": hum, "noisy": (ratio > NOISY_RATIO) & ~hum & ~clipped}
    found = {fault: (np.flatnonzero(rows) + 1).tolist() for fault, rows in faults.items() if rows.any()}
    finding = f"Median {np.median(level) * announce.scale * 1e3:.3g} mV RMS"
    finding += "".join(f"; {fault}: channel {', '.join(map(str, rows))}" for fault, rows in found.items())
    # A job can go on without some receivers, but not without all of them or without its pilot.
    useless = dead | clipped
    status: Status = "failed" if useless.all() or useless[~receivers].any() else "warning" if found else "ok"
    values = {"rms_v": (level * announce.scale).tolist()} | {fault: found.get(fault, []) for fault in faults}
    remedy = " ".join(_REMEDIES[fault] for fault in found)
    return Check(f"{probe.device.name}: noise", status, f"{finding}.", remedy, values)


def _hum_share(frames: list[Data], counts: Floats, rate_hz: float) -> Floats:
    """The share of each channel's power at the mains frequency and its third and fifth harmonics.

    It is summed over short windows, since a generator's frequency wanders.
    """
    starts = ((frame.first_sample - frames[0].first_sample) % 2**32 for frame in frames)
    places = [start + np.arange(frame.samples.shape[1]) for start, frame in zip(starts, frames, strict=True)]
    times = np.concatenate(places) / rate_hz
    edges = np.flatnonzero(np.diff(times // HUM_WINDOW_S)) + 1
    hum, total = np.zeros((len(MAINS_HZ), len(counts))), np.zeros(len(counts))
    for window, part in zip(np.split(times, edges), np.split(counts, edges, axis=1), strict=True):
        part = part - part.mean(axis=1, keepdims=True)
        total += np.sum(part**2, axis=1)
        for row, mains_hz in enumerate(MAINS_HZ):
            lines = np.array([mains_hz - 2, mains_hz, mains_hz + 2, 3 * mains_hz, 5 * mains_hz])
            phases = 2 * np.pi * np.outer(window, lines[lines < rate_hz / 2])
            waves = np.hstack([np.sin(phases), np.cos(phases)])
            hum[row] += np.sum((waves @ np.linalg.lstsq(waves, part.T, rcond=1e-6)[0]) ** 2, axis=0)
    return np.asarray(hum.max(axis=0) / np.maximum(total, np.finfo(float).tiny))
