"""The picker on simulated gathers whose onsets are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from firmware_bridge.rig import crosshole_shot
from processing.gather import Gather
from processing.picking import Picks, pick_first_breaks
from tests.processing.health.records import decoded
from tests.processing.picking.synthetic import crosshole, noise, pulse, refraction, vsp

# Each tolerance is about an eighth of that survey's period.
CROSSHOLE_S, REFRACTION_S, VSP_S = 1.2e-4, 2e-3, 1.5e-3


def check(gather, onsets, tolerance, earlier=()):
    np.testing.assert_allclose(pick_first_breaks(gather, earlier).time_s, onsets, atol=tolerance, rtol=0)


@pytest.mark.parametrize("level", [0, 0.02, 0.1])
@pytest.mark.parametrize(
    ("survey", "tolerance"), [(crosshole, CROSSHOLE_S), (refraction, REFRACTION_S), (vsp, VSP_S)]
)
def test_the_onset_is_picked_ahead_of_stronger_waves(survey, tolerance, level):
    check(*survey(level=level), tolerance)


def test_a_p_wave_that_shows_only_when_filtered_beats_the_tube_wave():
    check(*crosshole(level=0.3), 2 * CROSSHOLE_S)


@pytest.mark.parametrize("strength", [0.04, 0.2])
def test_a_faint_head_wave_is_followed(strength):
    check(*crosshole(head_wave=strength), 1.5 * CROSSHOLE_S)


@pytest.mark.parametrize(("source", "chain", "seed"), [(626, 619, 8), (637, 629, 40), (623, 634, 108)])
def test_the_correlation_noise_of_a_first_short_sweep_is_no_head_wave(source, chain, seed):
    gather, _ = decoded(crosshole_shot(source, chain), length=2048, sweep_s=6.0, seed=seed)
    speeds = gather.distances / pick_first_breaks(gather).time_s
    assert np.all((speeds > 2800) & (speeds < 3400))


def test_a_component_with_only_noise_does_not_mislead_its_geophone():
    gather, onsets = vsp()
    for seed in range(10):
        gather.samples[:] = 0.1 * noise(gather.samples.shape, seed)
        gather.samples[2::3] += pulse(gather.times(0), onsets[2::3], 80)
        check(gather, onsets, 2 * VSP_S)


def test_the_air_wave_is_passed_over():
    check(*refraction(air_wave=1.0), REFRACTION_S)


def test_no_samples_are_needed_before_the_impact():
    check(*refraction(first_sample_time_s=0.0), REFRACTION_S)


@pytest.mark.parametrize("mains", [50.0, 59.97])
def test_hum_as_strong_as_the_arrival_and_in_its_band(mains):
    gather, onsets = refraction()
    hum = np.sin(2 * np.pi * mains * gather.times(0) + noise((len(gather), 1), 1))
    check(replace(gather, samples=gather.samples + hum), onsets, REFRACTION_S)


def test_polarity_gain_and_time_scale_do_not_matter():
    gather, _ = crosshole()
    picks = pick_first_breaks(gather)
    check(replace(gather, samples=-1e-12 * gather.samples), picks.time_s, 1e-7)
    check(replace(gather, interval_s=gather.interval_s * 1e-6), picks.time_s * 1e-6, 1e-11)


def test_faulty_channels_do_not_harm_the_rest():
    gather, onsets = crosshole()
    gather.samples[1] = 7
    gather.samples[3] = np.nan
    gather.samples[5] *= -1
    gather.samples[7] = noise(4096, 2)
    gather.samples[9, 300] = 500
    gather.samples[10, 2000:] = np.nan
    gather.samples[11, 600:730] = np.nan
    onsets[[1, 3, 7, 11]] = np.nan
    check(gather, onsets, CROSSHOLE_S)
    assert (np.isnan(pick_first_breaks(gather).error_s) == np.isnan(onsets)).all()


def test_traces_in_any_order_with_their_own_delays():
    gather, onsets = crosshole(head_wave=0.06)
    order = np.random.default_rng(0).permutation(12)
    samples = np.array([trace[20 * row :][:3000] for row, trace in enumerate(gather.samples)])
    gather = replace(gather, samples=samples, first_sample_time_s=np.arange(12) * 1e-3)
    check(gather.select(order), onsets[order], 1.5 * CROSSHOLE_S)


@pytest.mark.parametrize("rows", [[3], [3, 4], list(range(12))])
def test_neither_geometry_nor_neighbours_are_needed(rows):
    gather, onsets = crosshole()
    check(Gather.of(gather.samples[rows], gather.interval_s), onsets[rows], CROSSHOLE_S)


@pytest.mark.parametrize("located", [True, False])
def test_the_components_of_a_receiver_share_one_pick(located):
    gather, onsets = vsp(spacing=50.0)
    if not located:
        gather.receivers[:] = np.nan
    gather.samples[4] = 0
    onsets[4] = np.nan
    check(gather, onsets, VSP_S)
    assert len(set(pick_first_breaks(gather).time_s[:3])) == 1


@pytest.mark.parametrize("smoothing", [0.1, 3, 15])
def test_noise_alone_is_seldom_picked(smoothing):
    records = [gaussian_filter1d(noise((12, 1200), seed), smoothing)[:, 100:-100] for seed in range(20)]
    assert np.mean([np.isfinite(pick_first_breaks(Gather.of(one, 1e-4)).time_s) for one in records]) < 0.03


def test_errors_are_honest_and_grow_with_the_noise():
    stated, covered = [], []
    for level in (0.02, 0.25):
        cases = [crosshole(3.0 * seed, level, seed=seed) for seed in range(8)]
        picks = [(pick_first_breaks(gather), onsets) for gather, onsets in cases]
        stated.append(np.nanmedian([one.error_s for one, _ in picks]))
        covered.append(np.mean([np.abs(one.time_s - onsets) <= one.error_s for one, onsets in picks]))
    assert stated[1] > stated[0]
    assert 0.55 <= np.mean(covered) <= 0.9


def test_earlier_shots_bring_out_a_head_wave_below_the_noise():
    earlier, alone, helped = [], [], []
    for shot in range(14):
        gather, second = crosshole(float(shot), head_wave=0.1, seed=shot)
        gather.samples[:] += 0.009 * pulse(gather.times(0), second - 0.002, 1200)
        earlier.append((gather, pick_first_breaks(gather, earlier[-8:])))
        helped.append(np.abs(earlier[-1][1].time_s - second + 0.002) < 5e-4)
        alone.append(np.abs(pick_first_breaks(gather).time_s - second + 0.002) < 5e-4)
    assert np.mean(helped[4:]) > max(0.7, np.mean(alone[4:]) + 0.2)


def test_no_pick_is_given_where_earlier_shots_prove_a_faster_path():
    shots = [crosshole(depth, head_wave=0.2)[0] for depth in (0.0, 1.0, 2.0)]
    earlier = [(shot, pick_first_breaks(shot)) for shot in shots]
    gather, direct = crosshole(3.0)
    assert np.isnan(pick_first_breaks(gather, earlier).time_s).all()
    # One early record may be a mistrigger, and other receivers say nothing.
    check(gather, direct, CROSSHOLE_S, earlier[-1:])
    check(replace(gather, receivers=gather.receivers + 12), direct, CROSSHOLE_S, earlier)


@pytest.mark.parametrize(("strength", "believed"), [(0.025, False), (0.2, True)])
def test_an_event_far_earlier_than_earlier_shots_allow_must_be_strong(strength, believed):
    earlier = [(shot, pick_first_breaks(shot)) for shot, _ in map(crosshole, (0.0, 1.0, 2.0))]
    gather, direct = crosshole(3.0, seed=1)
    gather.samples[:] += strength * pulse(gather.times(0), direct - 0.014, 1200)
    check(gather, direct - 0.014, 3 * CROSSHOLE_S)
    check(gather, direct - 0.014 * believed, CROSSHOLE_S, earlier)


def test_a_clear_arrival_may_be_slower_than_sound():
    gather, onsets = crosshole()
    check(replace(gather, interval_s=20 * gather.interval_s), 20 * onsets, 20 * CROSSHOLE_S)


@given(
    st.integers(0, 14),
    st.sampled_from([0, 1, 31, 32, 40, 300]),
    st.sampled_from([1e-9, 1e-4, 0.004, 1.0]),
    st.sampled_from([-2000, -100, 0, 50, 10**7]),
    st.sampled_from([0.0, 1e30, np.nan, np.inf]),
    st.integers(0, 99),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_gather_gives_picks_inside_its_record_or_none(count, length, interval_s, delay, odd, seed):
    samples = noise((count, length), seed) * np.where(np.arange(length) > length // 2, 30, 1)
    samples[noise(samples.shape, seed + 1) > seed / 30] = odd
    receivers = np.arange(count)[:, None] * [0, 0, seed % 2]
    gather = Gather.of(samples, interval_s, delay * interval_s, np.array([50 * (seed % 3), 0, 0]), receivers)
    blank = Picks(np.full(count, np.nan), np.full(count, np.nan))
    picks = pick_first_breaks(gather, [(gather, blank)])
    picked = np.isfinite(picks.time_s)
    assert picked.shape == (count,)
    assert (picks.error_s[picked] > 0).all()
    assert (np.abs(picks.time_s[picked] / interval_s - delay - length / 2) <= length / 2 + 2).all()
