"""Simulated gathers whose onsets are known exactly."""

import numpy as np

from processing.gather import Gather


def pulse(times, onsets, frequency):
    """A causal Berlage pulse with a peak near one, starting at each onset."""
    cycles = np.maximum(times - np.asarray(onsets)[:, None], 0) * frequency
    return 6 * cycles * np.exp(-2.2 * cycles) * np.sin(2 * np.pi * cycles)


def noise(shape, seed):
    return np.random.default_rng(seed).standard_normal(shape)


def crosshole(source_depth=0.0, level=0.02, head_wave=0.0, seed=0):
    """Twelve hydrophones at 20 kHz with a later, stronger tube wave. Returns the gather and its onsets."""
    depths = np.arange(12.0)
    times = np.arange(4096) / 20_000
    direct = np.hypot(100, depths - source_depth) / 2800
    head = 0.025 + (depths + source_depth) / 3500
    samples = pulse(times, direct, 1200) + head_wave * pulse(times, head, 1200)
    samples += 4 * pulse(times, 0.06 + depths / 1400, 300) + level * noise(samples.shape, seed)
    receivers = np.column_stack([np.full(12, 100.0), np.zeros(12), -depths])
    gather = Gather.of(samples, 1 / 20_000, 0.0, np.array([0, 0, -source_depth]), receivers)
    return gather, head if head_wave else direct


def refraction(level=0.02, air_wave=0.0, first_sample_time_s=-0.05, seed=0):
    """A split spread on slow soil over rock, with ground roll. Returns the gather and its onsets."""
    places = np.arange(-23.0, 48.0, 2.0)
    offsets = np.abs(places)
    times = first_sample_time_s + np.arange(2048) / 4000
    onsets = np.minimum(offsets / 220, 0.03 + offsets / 1800)
    samples = -pulse(times, onsets, 55) + 6 * pulse(times, offsets / 130 + 0.015, 22)
    samples += air_wave * pulse(times, offsets / 340, 500) + level * noise(samples.shape, seed)
    receivers = np.column_stack([places, 0 * places, 0 * places])
    return Gather.of(samples, 1 / 4000, first_sample_time_s, np.zeros(3), receivers), onsets


def vsp(level=0.03, spacing=10.0, seed=0):
    """Eight geophones turned at random, with P and a stronger S. Returns the gather and its onsets."""
    depths = 300 + spacing * np.arange(8)
    times = np.arange(4000) / 4000
    onsets = np.hypot(depths, 150) / 2200
    turns = np.linalg.qr(noise((8, 3, 3), seed))[0]
    samples = turns[:, :, :1] * pulse(times, onsets, 80)[:, None]
    samples += 3 * turns[:, :, 1:2] * pulse(times, 1.8 * onsets, 40)[:, None]
    samples = samples.reshape(24, -1) + level * noise((24, 4000), seed + 1)
    receivers = np.column_stack([np.full(8, 150.0), np.zeros(8), -depths]).repeat(3, axis=0)
    gather = Gather.of(samples, 1 / 4000, 0.0, np.zeros(3), receivers)
    gather.components[:] = list("xyz" * 8)
    return gather, onsets.repeat(3)
