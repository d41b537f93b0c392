from dataclasses import replace

import numpy as np
import pytest

from processing.errors import SistqcError
from processing.offset_vsp import Preparation, match_profiles, prepare, split_profiles
from processing.offset_vsp.balancing import agc_gain, whiten
from processing.offset_vsp.profile import even_levels
from processing.offset_vsp.separation import separate_by_fk
from tests.processing.offset_vsp.mirrors import (
    BAND,
    DEPTHS,
    INTERVAL_S,
    SPEED,
    TIMES,
    WELL,
    record,
    ricker,
    ringing,
    upgoing,
)


def misfit(found, truth):
    return np.linalg.norm(found - truth) / np.linalg.norm(truth)


def plane_wave(time_s, speed):
    return ricker(TIMES - time_s - (DEPTHS[:, None] - 300) / speed)


def test_killed_and_blank_levels_are_interpolated():
    gather, picks = record()
    spoiled = replace(gather, samples=gather.samples.copy())
    spoiled.samples[[7, 20, 21]], spoiled.samples[30] = 5 * ricker(TIMES - 0.3), np.nan
    (profile,) = split_profiles(spoiled, picks, np.isin(np.arange(40), [7, 20, 21]))
    mended = even_levels(profile).gather
    np.testing.assert_allclose(mended.receivers, WELL, atol=1e-9)
    assert misfit(mended.samples[[7, 20, 21, 30]], gather.samples[[7, 20, 21, 30]]) < 0.15


def test_fk_keeps_upgoing_p_from_under_stronger_downgoing_shear_and_tube_waves():
    up, down = plane_wave(0.3, -3000), 10 * plane_wave(0.2, 3000)
    waves = (up + down + 3 * plane_wave(0.3, 1450) + plane_wave(0.35, -1450) + plane_wave(0.4, -1600))[None]
    assert misfit(separate_by_fk(waves, INTERVAL_S, 5, 2200)[0], up) < 0.25
    assert misfit(separate_by_fk(waves, INTERVAL_S, 5, 2200, upgoing=False)[0], down) < 0.1


@pytest.mark.parametrize("wavelet", [ringing, ricker, lambda times: -40 * ringing(times)])
def test_a_reflection_peaks_at_its_travel_time_whatever_the_wavelet(wavelet):
    (profile,) = upgoing(wavelet=wavelet)
    expected = np.hypot(250, 900 - DEPTHS) / SPEED
    assert np.abs(TIMES[profile.gather.samples.argmax(axis=1)] - expected).max() < 1.1 * INTERVAL_S


def test_a_shear_wave_close_behind_stays_out_of_the_signature():
    gather, picks = record(source=(60, 0, 0), receivers=WELL * 0.4, beds=((260, 0.2),))
    gather.samples[:] += 3 * ringing(TIMES - 1.8 * picks[:, None]) / gather.distances[:, None]
    (profile,) = prepare(split_profiles(gather, picks), Preparation(BAND))
    expected = np.hypot(60, 520 - 0.4 * DEPTHS) / SPEED
    assert np.median(np.abs(TIMES[profile.gather.samples.argmax(axis=1)] - expected)) < INTERVAL_S


def test_a_rise_of_impedance_is_a_peak_on_hydrophones_too():
    gather, picks = record(beds=((450, -0.2),))  # undoes the geophone's change of sign
    gather.components[:] = "p"
    (profile,) = prepare(split_profiles(gather, picks), Preparation(BAND))
    assert profile.gather.samples.max() > -1.3 * profile.gather.samples.min()


def test_a_late_reversed_and_stronger_repeat_leaves_no_difference():
    gather, picks = record()
    late = 0.025 + np.random.default_rng(0).normal(0, 0.001, (40, 1))
    again, _ = record(wavelet=lambda times: -3 * ringing(times - late))
    again.samples[11] = 0
    (pair,) = match_profiles(split_profiles(gather, picks), split_profiles(again, picks + late[:, 0]))
    before, after = (one.gather.samples for one in prepare(pair, Preparation(BAND)))
    assert misfit(after, before) < 0.1


def test_whitening_flattens_the_spectrum_and_keeps_the_phase():
    flat = whiten(ricker(TIMES - 0.3)[None], INTERVAL_S, 10)[0]
    amplitude = np.abs(np.fft.rfft(flat, 1000))[20:100]
    assert amplitude.min() > 0.9 * amplitude.max()
    np.testing.assert_allclose(flat[301:350], flat[299:250:-1], atol=1e-6)


def test_agc_evens_a_decay_and_leaves_silence():
    traces = np.array([np.sin(2 * np.pi * 50 * TIMES) * np.exp(-6 * TIMES), 0 * TIMES])
    even = traces * agc_gain(traces, INTERVAL_S, 0.1)
    assert even[0, 100:200].std() == pytest.approx(1, abs=0.06)
    assert even[0, 400:500].std() == pytest.approx(1, abs=0.06)
    assert not even[1].any()


def test_defaults_follow_the_data():
    settings = Preparation().settled(split_profiles(*record(wavelet=ricker)))
    # A Ricker wavelet has half its amplitude at 0.48 and 1.64 times its peak frequency.
    assert settings.corners_hz[1:3] == pytest.approx((24, 82), rel=0.1)
    assert 0.7 * SPEED < settings.slowest < SPEED


def test_what_is_not_a_profile_is_refused():
    gather, picks = record()
    with pytest.raises(SistqcError, match="3 live, picked levels"):
        split_profiles(gather.select(np.arange(3)), picks[:3])
    with pytest.raises(SistqcError, match="one above another"):
        split_profiles(*record(receivers=-WELL[:, ::-1] - (0, 0, 5)))
    with pytest.raises(SistqcError, match="no source or receiver position"):
        split_profiles(replace(gather, sources=gather.sources * np.nan), picks)
    with pytest.raises(SistqcError, match="share no source point"):
        match_profiles(split_profiles(gather, picks), split_profiles(*record(source=(100, 0, 0))))
