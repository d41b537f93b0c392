from dataclasses import replace

import numpy as np
import pytest

from processing.layers import LayerModel
from processing.vsp import corridor_stack, orient_horizontals, separate_by_median
from processing.vsp.levels import by_level
from processing.vsp.repeat import stack_repeat
from processing.vsp.wedge import plane_wave_vsp
from tests.processing.vsp.profiles import DEPTHS, PICKS_S, REFLECTORS, SPEED, profile, three_components, waves

BAND = (10, 20, 80, 100)


def at_depth(trace, depth):
    return trace[round(2000 * depth / SPEED)]


def test_the_median_separates_the_waves_in_any_order_of_traces():
    order = np.random.default_rng(0).permutation(len(DEPTHS))
    parts = separate_by_median(profile("p").select(order), PICKS_S[order], 13)
    for found, true in zip(parts, waves(), strict=True):
        assert np.linalg.norm(found.samples - true[order]) < 0.25 * np.linalg.norm(waves()[1])


@pytest.mark.parametrize("component", ["z", "p"])
def test_the_stack_peaks_at_each_reflection_coefficient_and_drops_the_ghost(component):
    trace = corridor_stack(profile(component), PICKS_S).trace
    for depth, coefficient in REFLECTORS.items():
        assert at_depth(trace, depth) == pytest.approx(coefficient, rel=0.15)
    assert np.abs(trace[355:368]).max() < 0.02


def test_bad_traces_rough_picks_and_repeats_leave_the_stack_alone():
    random, rows = np.random.default_rng(2), np.tile(np.arange(len(DEPTHS)), 2)
    gather = profile().select(rows)
    gains = random.choice([-1, 1, 1], len(rows)) * random.uniform(0.5, 2, len(rows))
    samples = (gather.samples + 0.01 * random.standard_normal(gather.samples.shape)) * gains[:, None]
    picks_s = PICKS_S[rows] + 0.001 * random.standard_normal(len(rows))
    samples[3], samples[7, 450:], picks_s[9] = 0, np.nan, np.nan
    rough = corridor_stack(replace(gather, samples=samples), picks_s, corners_hz=BAND)
    assert len(rough.levels) == len(DEPTHS)
    clean = corridor_stack(profile(), PICKS_S, corners_hz=BAND)
    assert rough.trace[:500] == pytest.approx(clean.trace[:500], abs=0.025)


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_levels_give_an_empty_stack(count):
    stack = corridor_stack(profile().select(np.arange(count)), PICKS_S[:count])
    assert len(stack.trace) == len(stack.two_way_time_s) > 0
    assert not stack.trace.any()


def test_a_repeat_that_is_late_reversed_and_of_another_pulse_differs_only_by_the_change():
    later = profile(reflectors=REFLECTORS | {540.0: -0.1}, delay_s=0.0254, hertz=56.0)
    later = replace(later, samples=-40 * later.samples)
    pair = stack_repeat(
        corridor_stack(profile(), PICKS_S, corners_hz=BAND), *by_level(later, PICKS_S + 0.026)
    )
    assert pair.delays_s == pytest.approx(0.0254, abs=0.0015)
    assert pair.marker_s == pytest.approx(2 * 480 / SPEED, abs=0.001)
    assert at_depth(pair.difference, 540) == pytest.approx(-0.1, rel=0.15)
    assert np.abs(pair.difference[:335]).max() < 0.02


def test_horizontals_are_turned_all_round_the_circle():
    turns = np.arange(5.0, 360.0, 30.0)
    turned, angles = orient_horizontals(*three_components(turns))
    assert angles[::3] == pytest.approx(turns, abs=1)
    assert np.abs(turned.samples[1::3]).max() < 0.02
    assert turned.samples[::3] == pytest.approx(-np.tan(np.radians(35)) * turned.samples[2::3], abs=0.02)


def test_a_vertical_direct_wave_cannot_tell():
    gather, picks_s = three_components([40.0, 100.0], tilt_deg=0.5)
    turned, angles = orient_horizontals(gather, picks_s)
    assert np.isnan(angles).all()
    assert (turned.samples == gather.samples).all()


def test_a_plane_wave_has_the_textbook_reflections_and_multiple():
    layers, r = LayerModel((0, 100, 160), (2000, 3000, 2000), (2000, 2000, 2000)), 0.2
    above, below = plane_wave_vsp(layers, np.array([40.0, 200.0]), np.ones(1), 0.001, 300, pressure=True)
    assert above[[20, 80, 120]] == pytest.approx([1, r, -r * (1 - r**2)], abs=1e-4)
    assert below[[90, 130]] == pytest.approx([1 - r**2, r**2 * (1 - r**2)], abs=1e-4)
    velocity = plane_wave_vsp(layers, np.array([40.0]), np.ones(1), 0.001, 300)[0]
    assert velocity[[20, 80]] == pytest.approx([1, -r], abs=1e-4)
