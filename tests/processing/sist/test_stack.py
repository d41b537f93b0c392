import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import trim_mean

from processing.errors import SistqcError
from processing.sist import StackMethod, shift_and_stack


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape, np.float32)


def gathered(raw, starts, length):
    return np.stack([raw[:, start : start + length] for start in starts], axis=1)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 50, 751])
@pytest.mark.parametrize("length", [1, 16, 77])
@pytest.mark.parametrize("kind", ["noise", "counts", "offset"])
def test_median_equals_numpy(count, length, kind):
    raw = noise(2, 5000)
    raw = {"noise": raw, "counts": np.rint(3 * raw), "offset": raw - 1000}[kind]
    starts = np.linspace(0, 5000 - length, count).astype(int)
    stack = shift_and_stack(raw, starts, length)
    np.testing.assert_array_equal(stack.samples, np.median(gathered(raw, starts, length), axis=1))
    assert stack.samples.dtype == np.float32
    assert stack.fold.tolist() == [count, count]


@given(
    arrays(np.float32, (1, 60), elements=st.floats(-(2.0**126), 2.0**126, width=32)),
    st.lists(st.integers(0, 40), min_size=1, max_size=30),
)
def test_median_equals_numpy_for_any_floats(raw, starts):
    expected = np.median(gathered(raw, starts, 20), axis=1)
    np.testing.assert_array_equal(shift_and_stack(raw, starts, 20).samples, expected)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 6, 101])
@pytest.mark.parametrize(("method", "share"), [("mean", 0), ("trimmed", 0.2)])
def test_means_equal_scipy(count, method, share):
    raw = np.round(noise(2, 5000), 1)
    starts = 37 * np.arange(count)
    expected = trim_mean(gathered(raw, starts, 100).astype(float), share, axis=1)
    np.testing.assert_allclose(shift_and_stack(raw, starts, 100, method).samples, expected, atol=1e-6)


@pytest.mark.parametrize("frequency_hz", [0, 500, 2000, 4000, 5000])
@pytest.mark.parametrize("start", [10.1, 10.5, 10.97])
def test_a_fractional_shift_keeps_amplitude_and_phase(frequency_hz, start):
    step = 2 * np.pi * frequency_hz / 20_000
    stack = shift_and_stack(np.cos(step * np.arange(200))[None], [start], 100)
    np.testing.assert_allclose(stack.samples[0], np.cos(step * (start + np.arange(100))), atol=0.003)


@pytest.mark.parametrize("method", StackMethod)
def test_overlapping_responses_are_decoded(method):
    def response(time):
        return np.exp(-(((time - 100) / 8) ** 2)) * np.cos(time) + np.exp(-(((time - 500) / 8) ** 2))

    starts = np.cumsum(np.linspace(400.3, 150.7, 120))
    raw = response(np.arange(35_000) - starts[:, None]).sum(axis=0)
    stack = shift_and_stack(raw[None], starts, 600, method)
    np.testing.assert_allclose(stack.samples[0], response(np.arange(600)), atol=0.15)


def test_windows_that_touch_a_gap_or_an_end_are_left_out():
    raw = noise(4, 1000)
    raw[1, 149], raw[1, 150], raw[2], raw[3, 300] = np.nan, np.nan, np.nan, np.inf
    stack = shift_and_stack(raw, [-1, 100, 151, 300, 950, 951, 1e30], 50)
    assert stack.fold.tolist() == [4, 3, 0, 3]
    np.testing.assert_array_equal(stack.samples[1], np.median(gathered(raw, [151, 300, 950], 50)[1], axis=0))
    assert np.isnan(stack.samples[2]).all()
    assert np.isfinite(stack.samples[3]).all()


@pytest.mark.parametrize(("gap", "fold"), [(96, 2), (97, 1), (153, 1), (154, 2)])
def test_the_interpolator_never_reads_a_gap(gap, fold):
    raw = noise(1, 1000)
    raw[0, gap] = np.nan
    stack = shift_and_stack(raw, [100.5, 500.5], 50)
    assert stack.fold[0] == fold
    assert np.isfinite(stack.samples).all()


def test_with_no_whole_window_the_samples_that_exist_are_used():
    response = noise(1000)
    raw = np.tile(response, 20)[None]
    raw[0, ::730] = np.nan
    stack = shift_and_stack(raw, 1000 * np.arange(20), 1000)
    np.testing.assert_array_equal(stack.samples[0], response)
    assert 15 <= stack.fold[0] < 20


def test_no_impacts_give_no_fold():
    stack = shift_and_stack(noise(2, 100), [], 30)
    assert np.isnan(stack.samples).all()
    assert not stack.fold.any()


@pytest.mark.parametrize("method", StackMethod)
def test_threads_and_memory_layout_change_no_bit(method, monkeypatch):
    raw, starts = noise(5, 9000), np.linspace(5.3, 8000.1, 60)
    expected = shift_and_stack(raw, starts, 300, method).samples.tobytes()
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        assert shift_and_stack(np.asfortranarray(raw), starts, 300, method).samples.tobytes() == expected


@pytest.mark.parametrize(
    ("shape", "starts", "length", "cause"),
    [
        ((100,), [0], 10, "row for each channel"),
        ((1, 100), [np.nan], 10, "not a finite"),
        ((1, 100), [0], 0, "record length"),
        ((1, 100), [0], 10**10, "record length"),
        ((1, 100), np.zeros(40_000), 10, "limit is 32767"),
    ],
)
def test_bad_input_is_named(shape, starts, length, cause):
    with pytest.raises(SistqcError, match=cause):
        shift_and_stack(noise(*shape), starts, length)
