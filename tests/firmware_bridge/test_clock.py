import numpy as np
import pytest

from firmware_bridge.clock import fit_clock


@pytest.mark.parametrize("ppm", [-100, 0, 100])
def test_a_drifting_clock_is_followed_through_jitter_and_stray_stamps(ppm):
    random, epoch_ns = np.random.default_rng(0), 1_800_000_000 * 10**9
    samples = np.arange(0, 600_000, 1000)
    true_s = 0.3 + samples / (20_000 * (1 + ppm * 1e-6))
    stamped_s = true_s + random.normal(0, 20e-6, len(samples))
    stamped_s[::50] += 0.01
    clock = fit_clock(np.c_[samples, epoch_ns + np.round(stamped_s * 1e9).astype(np.int64)], 5e-5, epoch_ns)
    assert np.abs(clock.samples(true_s) - samples).max() < 0.2
    assert clock.drift_ppm == pytest.approx(ppm, abs=0.5)
    assert clock.scatter_s == pytest.approx(20e-6, rel=0.2)
