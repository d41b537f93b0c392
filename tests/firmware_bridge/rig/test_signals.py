from dataclasses import replace

import numpy as np
import pytest

from firmware_bridge.rig import (
    Faults,
    RigDevice,
    RigSettings,
    RigShot,
    crosshole_shot,
    ketzin_shots,
    simulate_sweep,
)
from firmware_bridge.rig.sweep import plan_sweep
from processing.errors import SistqcError
from processing.layers import LayerModel

SHOT = crosshole_shot(670, 670)
CHAIN = RigDevice(1, "", 12, 20_000)


def raw(faults=None, shot=SHOT, **conditions):
    return simulate_sweep(replace(shot, faults=faults or Faults()), **{"sweep_s": 2, **conditions})


def single(shot, faults=None, **conditions):
    return raw(faults, shot, sweep_s=0.01, noise=0, pause_s=0.01003, **conditions)


def planned(**faults):
    return plan_sweep(RigSettings([CHAIN], [replace(SHOT, faults=Faults(**faults))]), 0, 0.0, 0)


def onsets(traces):
    return (np.atleast_2d(traces) != 0).argmax(axis=1)


def rms(trace):
    return np.sqrt(np.mean(np.square(trace, dtype=float)))


@pytest.mark.parametrize("depth", [460, 535, 555, 570, 700])
def test_nothing_arrives_before_the_true_time_and_something_just_after(depth):
    sweep = single(crosshole_shot(depth, depth - 5))
    (impact,) = sweep.impact_samples
    late = onsets(sweep.channels) - impact - sweep.truth.first_break_s * sweep.rate_hz
    assert np.all((late > -1 / 64) & (late < 1.1))
    assert onsets(sweep.pilot) == np.ceil(impact)


def test_a_head_wave_is_faint_and_comes_well_before_the_direct_wave():
    sweep = single(crosshole_shot(540, 540, 1))
    trace, (onset,) = np.abs(sweep.channels[0]), onsets(sweep.channels)
    assert sweep.truth.first_break_s[0] < 100 / 3200 - 0.005
    assert 0.1 < trace[onset : onset + 20].max() / trace.max() < 0.3


def test_a_tube_wave_crosses_the_chain_at_the_speed_of_the_fluid():
    tails = single(crosshole_shot(600, 640)).channels[:, 1900:]
    assert np.polyfit(np.arange(12), tails.argmax(axis=1) / 20_000, 1)[0] == pytest.approx(1 / 1400, rel=0.02)


def test_geophones_move_along_the_ray_and_the_wave_spreads():
    receivers = np.repeat([[30.0, -40, -120], [60, -80, -240]], 3, axis=0)
    uniform = LayerModel((0,), (2600,), (2000,))
    sweep = single(RigShot((0, 0, 0), receivers), components="xyz", model=uniform, frequency_hz=100)
    peaks = np.take_along_axis(sweep.channels, np.abs(sweep.channels).argmax(axis=1)[:, None], 1)[:, 0]
    np.testing.assert_allclose(peaks / peaks[0], np.array([3, -4, -12, 1.5, -2, -6]) / 3, rtol=0.01)


def test_a_sweep_is_the_sum_of_its_impacts():
    sweep, one = raw(noise=0, sweep_s=1, frequency_hz=500), single(SHOT, frequency_hz=500)
    delay = np.arange(one.channels.shape[1]) - one.impact_samples[0]
    expected = sum(
        force * np.interp(np.arange(len(sweep.pilot)) - impact, delay, one.channels[3] / one.truth.forces[0])
        for impact, force in zip(sweep.impact_samples, sweep.truth.forces, strict=True)
    )
    assert rms(sweep.channels[3] - expected) < 0.02 * rms(expected)


def test_the_seed_decides_everything():
    assert np.array_equal(raw().channels, raw().channels)
    assert not np.array_equal(raw().pilot[:1000], raw(seed=1).pilot[:1000])


def test_the_default_sweep_rises_from_15_to_35_impacts_a_second():
    times = planned().times_s
    assert len(times) == 750
    assert np.polyfit((times[1:] + times[:-1]) / 2, 1 / np.diff(times), 1) == pytest.approx(
        [20 / 30, 15], rel=0.01
    )


def test_source_faults():
    clean = planned()
    assert len(planned(missed_impacts=7).times_s) == 743
    assert len(planned(extra_impacts=5).times_s) == 755
    assert planned(sweep_fraction=0.4).times_s[-1] == pytest.approx(12, abs=0.06)
    assert np.diff(planned(constant_rate=True).times_s) == pytest.approx(0.04, abs=0.0015)
    assert np.std(planned(timing_scatter_s=0.003).times_s - clean.times_s) == pytest.approx(0.003, rel=0.15)
    assert planned(source_strength=0.2).truth.forces == pytest.approx(0.2 * clean.truth.forces)
    deeper = single(SHOT, Faults(depth_error_m=10))
    assert np.array_equal(deeper.channels, single(crosshole_shot(680, 670)).channels)
    early, honest = single(SHOT, Faults(pilot_early_s=0.002)), single(SHOT)
    assert onsets(honest.pilot) - onsets(early.pilot) == 40
    assert np.array_equal(early.channels, honest.channels)


def test_channel_faults_strike_their_own_channels():
    faults = Faults(dead=(1,), weak=(2,), reversed=(3,), clipped=(4,), noisy=(5,), humming=(6,), spiky=(7,))
    sweep, clean = raw(faults, noise=0), raw(noise=0).channels
    dead, weak, turned, clipped, noisy, humming, spiky = sweep.channels[:7]
    assert rms(dead) < 0.01 * rms(clean[0])
    np.testing.assert_allclose(weak, 0.05 * clean[1], atol=1)
    np.testing.assert_array_equal(turned, -clean[2])
    assert np.abs(clipped).max() == sweep.full_scale > 10 * np.abs(clean).max()
    assert rms(noisy) > 10 * rms(clean[4])
    assert np.abs(np.fft.rfft(humming, 20_000)).argmax() == 50
    assert 20 < np.count_nonzero(spiky - clean[6]) < 100
    np.testing.assert_array_equal(sweep.channels[7:], clean[7:])


def test_the_background_has_the_stated_level_with_hum_and_bursts():
    quiet = raw(shot=crosshole_shot(670, 670, 1), pause_s=20, rate_hz=4000).channels[0, :80_000]
    levels = quiet.reshape(-1, 80).std(axis=1)
    assert np.median(levels) == pytest.approx(0.1 * 0.02 * 2**23, rel=0.15)
    assert levels.max() > 5 * np.median(levels)
    assert np.abs(np.fft.rfft(quiet)).argmax() == 50 * 20


def test_the_ketzin_layout_spans_the_published_depths():
    shots = ketzin_shots()
    depths = {-shot.source[2] for shot in shots}
    assert (len(shots), min(depths), max(depths), len(depths)) == (770, 452, 738, 287)
    assert len({depth for shot in shots for depth in shot.receivers[:, 2]}) == 22 * 12


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: RigDevice(1, "", 4, 1000, components="xyz"), "three channels"),
        (lambda: RigDevice(1, "", 4, 1000, pilot_channel=5), "pilot_channel"),
        (lambda: RigSettings([CHAIN, CHAIN], []), "id of its own"),
        (lambda: RigSettings([CHAIN], [crosshole_shot(500, 500, 11)]), "12 receivers"),
        (lambda: RigSettings([CHAIN], [], speed=float("nan")), "speed"),
        (lambda: RigSettings([CHAIN], [replace(SHOT, faults=Faults(reboot=(2,)))]), "name devices"),
        (lambda: raw(Faults(dead=(13,))), "1 to 12"),
        (lambda: raw(Faults(reboot=(0,))), "need links"),
        (lambda: raw(rate_hz=2000), "half the sample rate"),
    ],
)
def test_bad_settings_are_named(make, words):
    with pytest.raises(SistqcError, match=words):
        make()
