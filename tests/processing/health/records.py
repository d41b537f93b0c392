"""Gathers for the health tests."""

import numpy as np

from firmware_bridge.rig import simulate_sweep
from processing.gather import Gather
from processing.health import measure_raw
from processing.sist import shift_and_stack


def gather_of(shot):
    samples = shot.samples * shot.scales[:, None]
    return Gather.of(samples, shot.interval_s, shot.first_sample_time_s, shot.sources, shot.receivers)


def decoded(shot, late_s=0.0, components="p", length=1600, **conditions):
    """A short simulated sweep, stacked at the times that its pilot gives, and its raw health."""
    sweep = simulate_sweep(shot, components=components, **{"sweep_s": 2.0} | conditions)
    starts = sweep.impact_samples + (late_s - shot.faults.pilot_early_s) * sweep.rate_hz
    samples = shift_and_stack(sweep.channels, starts, length).samples
    gather = Gather.of(samples, 1 / sweep.rate_hz, 0.0, shot.source, shot.receivers)
    gather.components[:] = np.resize(list(components), len(gather))
    return gather, measure_raw(sweep.channels, gather.interval_s, sweep.full_scale)
