import numpy as np
import pytest

from processing.errors import SistqcError
from processing.repeatability import MEASURES, compare_traces, nrms, predictability

pytestmark = pytest.mark.filterwarnings("error")

INTERVAL = 1e-4
TIMES = INTERVAL * np.arange(800)
PICKS = 0.02 + 0.00013 * np.arange(8)
NO_PICKS = np.full(8, np.nan)


def pulse(onsets, frequency=800.0, cycles=0.55):
    late = (TIMES - np.asarray(onsets)[:, None]) * frequency - 2 * cycles
    return np.sin(2 * np.pi * late) * np.exp(-((late / cycles) ** 2))


def noise(seed, shape=(8, 800)):
    return np.random.default_rng(seed).standard_normal(shape)


def compare(baseline, monitor, picks=(PICKS, PICKS), window=None):
    return compare_traces(baseline, monitor, INTERVAL, 0.0, picks, window)


def reflections(delay=0.0, target_delay=0.0, frequency=800.0):
    """Four events, and a fifth in the window from 48 to 58 ms."""
    above = sum(
        size * pulse(PICKS + lag + delay, frequency)
        for size, lag in [(1, 0), (-0.6, 0.011), (0.8, 0.016), (0.5, 0.021)]
    )
    return above + 0.7 * pulse(PICKS + 0.031 + delay + target_delay, frequency)


def test_nrms_of_equal_opposite_scaled_and_unrelated_traces():
    first, second = noise(1, (2, 4, 20_000))
    assert nrms(first, first) == pytest.approx(0)
    assert nrms(first, -first) == pytest.approx(200)
    assert nrms(first, first / 2) == pytest.approx(200 / 3)
    assert nrms(first, second) == pytest.approx(141.4, abs=1.5)


def test_predictability_ignores_gain_and_sign_but_not_noise():
    first, second = noise(1, (2, 4, 20_000))
    assert predictability(first, -3 * first, 10) == pytest.approx(100)
    assert predictability(first, first + second, 10) == pytest.approx(50, abs=2)
    assert predictability(first, second, 10).max() < 1


def test_equal_traces():
    traces = pulse(PICKS) + 0.01 * noise(1)
    found = compare(traces, traces)
    assert list(found) == list(MEASURES)
    for name, value in {
        "nrms_percent": 0,
        "predictability_percent": 100,
        "correlation": 1,
        "amplitude_ratio": 1,
    }.items():
        assert found[name] == pytest.approx(value, abs=1e-3)
    assert np.abs(found["shift_s"]).max() < 1e-3 * INTERVAL
    assert found["aligned_nrms_percent"].max() < 0.1


@pytest.mark.parametrize("frequency", [200, 800, 1600])
@pytest.mark.parametrize("periods", [-1.3, -0.5, 0.013, 0.27, 1.0, 1.6])
def test_shift_and_gain_without_help_from_the_monitors_picks(frequency, periods):
    delay = periods / frequency
    found = compare(pulse(PICKS, frequency), 0.4 * pulse(PICKS + delay, frequency), (PICKS, NO_PICKS))
    assert found["shift_s"] == pytest.approx(delay, abs=0.02 * INTERVAL)
    assert found["amplitude_ratio"] == pytest.approx(0.4, rel=0.01)
    assert found["change_attribute"] == pytest.approx(np.log(0.4), abs=0.01)
    assert found["aligned_nrms_percent"].max() < 2
    assert (found["polarity"] == 1).all()


def test_a_long_delay_is_followed_and_a_wrong_pick_is_not():
    baseline = pulse(PICKS) + 0.02 * noise(1)
    late = compare(baseline, pulse(PICKS + 0.02) + 0.02 * noise(2), (PICKS, PICKS + 0.0203))
    assert late["shift_s"] == pytest.approx(0.02, abs=0.2 * INTERVAL)
    mispicked = compare(baseline, pulse(PICKS) + 0.02 * noise(2), (PICKS, PICKS + 1 / 800))
    assert mispicked["shift_s"] == pytest.approx(0, abs=0.2 * INTERVAL)


@pytest.mark.parametrize("signs", [[-1] * 8, [1, 1, -1, 1, 1, 1, 1, 1], [-1, -1, 1, -1, -1, -1, -1, -1]])
def test_polarity_is_reported_and_not_hidden(signs):
    signs = np.array(signs)
    found = compare(pulse(PICKS), signs[:, None] * pulse(PICKS))
    assert found["polarity"].tolist() == signs.tolist()
    assert found["nrms_percent"] == pytest.approx(100 * (1 - signs))
    assert found["correlation"] == pytest.approx(signs, abs=1e-4)
    assert np.abs(found["shift_s"]).max() < 0.01 * INTERVAL
    assert found["aligned_nrms_percent"].max() < 0.1


@pytest.mark.parametrize("level", [0.02, 0.1])
def test_the_noises_nrms_is_what_noise_alone_gives(level):
    baseline, monitor = pulse(PICKS) + level * noise(1), pulse(PICKS) + level * noise(2)
    found = compare(baseline, monitor)
    assert found["noise_nrms_percent"].mean() == pytest.approx(found["nrms_percent"].mean(), rel=0.1)
    assert compare(baseline, 1e3 * monitor)["noise_nrms_percent"] == pytest.approx(
        found["noise_nrms_percent"]
    )


def test_equalisation_removes_what_the_whole_trace_shares():
    found = compare(reflections(), -2.5 * reflections(0.00023, frequency=740), window=(0.048, 0.058))
    assert found["nrms_percent"].min() > 100
    assert found["equalised_nrms_percent"].max() < 6
    assert found["equalised_amplitude_ratio"] == pytest.approx(1, abs=0.02)
    assert (found["polarity"] == -1).all()


def test_equalisation_keeps_a_change_in_the_window():
    found = compare(reflections(), 2 * reflections(0.00023, target_delay=0.00015), window=(0.048, 0.058))
    assert found["shift_s"] == pytest.approx(0.00038, abs=0.02 * INTERVAL)
    assert found["equalised_shift_s"] == pytest.approx(0.00015, abs=0.02 * INTERVAL)
    assert found["equalised_nrms_percent"].min() > 50


def test_noise_and_hum_outside_the_window_equalise_nothing():
    baseline, monitor = (
        pulse(PICKS) + 0.02 * noise(k) + 0.1 * np.sin(100 * np.pi * TIMES + k / 5) for k in (1, 2)
    )
    found = compare(baseline, monitor)
    assert np.isfinite(found["nrms_percent"]).all()
    assert np.isnan(found["equalised_nrms_percent"]).all()


def test_gaps_dead_traces_and_missing_picks():
    baseline, monitor = pulse(PICKS), pulse(PICKS + 0.0001)
    monitor[0], monitor[1], monitor[2, 245:255], baseline[3], monitor[3] = 0, np.nan, np.nan, 0, 0
    found = compare(baseline, monitor, (NO_PICKS, NO_PICKS))
    assert (found["nrms_percent"][0], found["amplitude_ratio"][0]) == (200, 0)
    assert np.isnan(found["nrms_percent"][[1, 3]]).all()
    assert np.isnan(found["shift_s"][[0, 1, 3]]).all()
    assert found["shift_s"][[2, 4, 5]] == pytest.approx(0.0001, abs=0.05 * INTERVAL)


@pytest.mark.parametrize("length", [1, 3, 9, 40])
@pytest.mark.parametrize("value", [0.0, 5.0, np.nan, np.inf])
def test_traces_with_nothing_in_them_have_no_shift(length, value):
    traces = np.full((2, length), value)
    assert np.isnan(compare_traces(traces, traces, INTERVAL)["shift_s"]).all()


def test_a_stated_window_counts_from_the_impact():
    first, second = noise(1), noise(2)
    found = compare_traces(first, second, INTERVAL, -0.01, window=(0.01, 0.02))
    assert found["nrms_percent"] == pytest.approx(nrms(first[:, 200:301], second[:, 200:301]))
    assert np.isnan(compare_traces(first, second, INTERVAL, window=(1, 2))["nrms_percent"]).all()
    with pytest.raises(SistqcError, match="later end"):
        compare_traces(first, second, INTERVAL, window=(0.02, 0.01))
