"""Zero-offset profiles made of single rays, whose reflections are known."""

from dataclasses import replace

import numpy as np

from processing.gather import Gather

SPEED, INTERVAL_S = 3000.0, 0.001
DEPTHS = np.arange(300.0, 601.0, 10.0)
TIMES = INTERVAL_S * np.arange(500)
PICKS_S = DEPTHS / SPEED
REFLECTORS = {480.0: 0.2, 570.0: -0.08}


def pulse(onsets_s, hertz=50.0):
    phase = hertz * np.maximum(TIMES - np.asarray(onsets_s)[:, None], 0)
    return phase * np.sin(2 * np.pi * phase) * np.exp(-3.5 * phase) * 10


def waves(reflectors=REFLECTORS, delay_s=0.0, hertz=50.0):
    """Down- and upgoing pressure, each with a ghost 45 ms behind it."""

    def arrival(path):
        return pulse(path / SPEED + delay_s, hertz) - 0.3 * pulse(path / SPEED + delay_s + 0.045, hertz)

    up = sum(r * arrival(2 * depth - DEPTHS) * (depth > DEPTHS)[:, None] for depth, r in reflectors.items())
    return arrival(DEPTHS), up


def profile(component="z", **settings):
    down, up = waves(**settings)
    samples = down + up if component == "p" else up - down
    gather = Gather.of(samples, INTERVAL_S, 0.0, [0, 0, 0], np.c_[0 * DEPTHS, 0 * DEPTHS, -DEPTHS])
    return replace(gather, components=np.full(len(DEPTHS), component))


def three_components(turns_deg, tilt_deg=35.0):
    """A direct wave that comes down at a tilt, on geophones turned so that it heads `turns_deg` from x."""
    turn, tilt, count = np.radians(turns_deg), np.radians(tilt_deg), len(turns_deg)
    axes = np.c_[np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.full(count, -np.cos(tilt))]
    samples = (axes[:, :, None] * pulse(PICKS_S[:count])[:, None]).reshape(3 * count, -1)
    samples += 0.002 * np.random.default_rng(1).standard_normal(samples.shape)
    receivers = np.c_[0 * DEPTHS, 0 * DEPTHS, -DEPTHS][:count].repeat(3, axis=0)
    gather = Gather.of(samples, INTERVAL_S, 0.0, [200, 0, 0], receivers)
    return replace(gather, components=np.array(list("xyz" * count))), PICKS_S[:count].repeat(3)
