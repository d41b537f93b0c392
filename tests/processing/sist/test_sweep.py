import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.errors import SistqcError
from processing.sist import describe_sweep

JITTER_S = 3e-4


def schedule(law, first, last, count=400):
    if law == "linear_period":
        return 2 + np.cumsum(np.linspace(1 / first, 1 / last, count))
    # Impact k comes when first * t + slope * t**2 / 2 = k.
    slope = (last**2 - first**2) / (2 * count)
    return 2 + (np.sqrt(first**2 + 2 * slope * np.arange(count)) - first) / slope


def jittered(times, accumulating):
    errors = np.random.default_rng(5).normal(0, JITTER_S, times.size)
    return times + (np.cumsum(errors) if accumulating else errors)


@pytest.mark.parametrize("law", ["linear_period", "linear_rate"])
@pytest.mark.parametrize(("first", "last"), [(15, 60), (60, 15), (20, 26), (3, 12)])
@pytest.mark.parametrize("accumulating", [False, True])
def test_law_rates_scatter_and_faults(law, first, last, accumulating):
    times = jittered(schedule(law, first, last), accumulating)
    missed = [5, 100, 101, 102, *range(200, 215), 397]
    extra = [0.7 * times[50] + 0.3 * times[51], 0.15 * times[300] + 0.85 * times[301]]
    shape = describe_sweep(np.append(np.delete(times, missed), extra))
    assert (shape.law, shape.direction) == (law, "rising" if last > first else "falling")
    assert (shape.start_rate_hz, shape.end_rate_hz) == pytest.approx((first, last), rel=0.03)
    assert shape.missed_s == pytest.approx(times[missed], abs=0.003)
    assert shape.extra_s == pytest.approx(extra)
    assert shape.scatter_s == pytest.approx(JITTER_S, rel=0.2)


@pytest.mark.parametrize("law", ["linear_period", "linear_rate"])
@pytest.mark.parametrize(("first", "last"), [(1, 12), (12, 1)])
@pytest.mark.parametrize("count", [40, 150])
def test_a_wide_hammer_sweep(law, first, last, count):
    shape = describe_sweep(jittered(schedule(law, first, last, count), False))
    assert (shape.law, shape.missed_s, shape.extra_s) == (law, (), ())
    assert shape.scatter_s < 2 * JITTER_S


@pytest.mark.parametrize("accumulating", [False, True])
@pytest.mark.parametrize("count", [6, 300])
def test_a_constant_rate(accumulating, count):
    shape = describe_sweep(jittered(np.arange(count) / 25, accumulating))
    assert (shape.law, shape.direction) == ("constant", "")
    assert shape.start_rate_hz == shape.end_rate_hz == pytest.approx(25, rel=0.01)


def test_a_quarter_of_the_impacts_missed():
    times = jittered(schedule("linear_rate", 15, 60), False)
    missed = np.random.default_rng(1).choice(np.arange(1, 399), 100, replace=False)
    shape = describe_sweep(np.delete(times, missed))
    assert (shape.law, len(shape.missed_s), shape.extra_s) == ("linear_rate", 100, ())


@pytest.mark.parametrize("times", [[], [1], [1, 1.1, 1.2], np.random.default_rng(2).uniform(0, 20, 300)])
def test_too_few_or_random_times_are_irregular(times):
    shape = describe_sweep(times)
    assert (shape.law, shape.missed_s, shape.extra_s) == ("irregular", (), ())


@given(st.lists(st.integers(0, 1_400_000), max_size=12))
def test_any_times_give_plain_finite_values(samples):
    values = asdict(describe_sweep(np.array(samples) / 20_000))
    assert json.loads(json.dumps(values, allow_nan=False))["scatter_s"] >= 0


def test_times_that_are_not_numbers_are_refused():
    with pytest.raises(SistqcError, match="finite"):
        describe_sweep([0, np.nan])
