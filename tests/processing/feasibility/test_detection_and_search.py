import math
from dataclasses import replace

import numpy as np
import pytest

from processing.feasibility import VERDON, Noise, Observation, Plume, detect, search
from processing.repeatability import nrms
from tests.processing.feasibility.independent import (
    lag,
    propagated,
    stack,
    stepped,
    stepped_observation,
)

A = VERDON["A"][0]


def rms(values):
    return np.sqrt(np.mean(values**2))


def holds(found, thickness, slowing):
    row, column = (
        np.abs(found.slowings_percent - slowing).argmin(),
        np.abs(found.thicknesses_m - thickness).argmin(),
    )
    return found.region[row, column]


def test_the_predicted_ratio_is_that_of_noisy_finite_difference_traces():
    incident, before, early = stepped(*stack(A, 0, 0))
    _, after, late = stepped(*stack(A, 3, 15))
    window, arrival = slice(943, 1475), slice(180, 580)
    random = np.random.default_rng(1)
    noise = rms(incident[arrival]) / 10 * random.standard_normal((2, 500, 532))
    # A loss of 6 dB halves the reflection, and a fold of 16 quarters the noise.
    unchanged = (noise[1] - noise[0]) / 4
    found = detect(A, Plume(3, 15), Noise(snr_db=20, loss_db=6.02, fold=16), 50)
    measured = rms((after - before)[window] / 2 + unchanged) / rms(unchanged)
    assert found.at(found.reflection, 3) == pytest.approx(measured, rel=0.02)

    found = detect(A, Plume(3, 15), Noise(nrms_percent=5), 50)
    for ratios, pair in ((found.reflection, (before, after)), (found.transmission, (early, late))):
        measured = math.hypot(1, rms(pair[1] - pair[0]) / (0.05 * rms(pair[0])))
        assert found.at(ratios, 3) == pytest.approx(measured, rel=0.01)


def test_a_stated_nrms_is_the_one_that_compare_measures():
    _, before, _ = stepped(*stack(A, 0, 0))
    _, after, _ = stepped(*stack(A, 2, 15))
    noise = 0.1 * rms(before) * np.random.default_rng(2).standard_normal((2, 100, len(before)))
    found = detect(A, Plume(2, 15), Noise(nrms(before + noise[0], before + noise[1]).mean()), 50)
    measured = rms(after - before + noise[1] - noise[0]) / rms(noise[1] - noise[0])
    assert found.at(found.reflection, 2) == pytest.approx(measured, rel=0.02)


def test_the_thinnest_layer_is_at_the_threshold_and_grows_with_the_noise():
    thinnest = []
    for level in (5, 20, 60, 200):
        found = detect(A, Plume(0, 15), Noise(level), 50)
        thinnest.append(found.thinnest(found.reflection))
    assert thinnest[0] < thinnest[1] < 1 < thinnest[2] < 5
    assert math.isnan(thinnest[3])
    found = detect(A, Plume(thinnest[2], 15), Noise(60), 50)
    assert found.at(found.reflection, thinnest[2]) == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("name", VERDON)
def test_verdons_models_trade_thickness_against_velocity(name):
    reservoir, thickness = VERDON[name]
    slowing = 100 * 437 / reservoir.sand.vp
    observed = stepped_observation(reservoir, thickness, slowing)
    found = search(reservoir, observed, 50)
    assert holds(found, thickness, slowing)
    rows, columns = np.nonzero(found.region)
    assert np.corrcoef(rows, columns)[0, 1] < -0.5
    thinnest, thickest = found.span(found.thicknesses_m)
    assert thickest > 2 * thinnest
    bounded = search(reservoir, observed, 50, slowing_percent=(slowing - 1, slowing + 1))
    least, most = bounded.span(bounded.thicknesses_m)
    assert least < thickness < most
    assert most - least < (thickest - thinnest) / 2


def test_the_region_holds_the_truth_of_noisy_traces_as_often_as_it_claims():
    _, before, early = stepped(*stack(A, 0, 0))
    _, after, late = stepped(*stack(A, 5, 15))
    random, measures = np.random.default_rng(3), []
    for _ in range(60):
        noisy = [trace + 0.01 * random.standard_normal(len(trace)) for trace in (before, after)]
        energies = [(trace[943:1475] ** 2).sum() - 532 * 0.01**2 for trace in noisy]
        shift = 2 * lag(early, late) + 1e-4 * random.standard_normal()
        measures.append((100 * (math.sqrt(energies[1] / energies[0]) - 1), shift))
    error = np.std(measures, axis=0)[0]
    hits = [
        holds(search(A, Observation(change, error, shift, 1e-4), 50), 5, 15) for change, shift in measures
    ]
    assert 0.8 <= np.mean(hits) < 0.99


def test_precise_data_at_an_angle_give_the_layer():
    frequencies, p = np.arange(2.0, 180, 2), A.slowness(25)
    pulse = frequencies**2 * np.exp(-((frequencies / 50) ** 2))
    before, after = (pulse * propagated(*stack(A, thickness, 12), p, frequencies) for thickness in (0, 9))
    change = 100 * (np.linalg.norm(after[0]) / np.linalg.norm(before[0]) - 1)
    early, late = (np.roll(np.fft.irfft(np.r_[0, waves[1]], 5000), 500) for waves in (before, after))
    observed = Observation(change, 0.5, 2 * lag(early, late), 2e-6)
    assert search(A, observed, 50, 25).best == pytest.approx((9, 12), rel=0.02)
    impossible = search(A, replace(observed, time_shift_s=-0.001), 50, 25)
    assert np.isnan(impossible.span(impossible.thicknesses_m)).all()
