from dataclasses import replace

import numpy as np
import pytest

from examples.rock_physics import NAGAOKA
from processing.errors import SistqcError
from processing.rock import estimate_co2
from tests.processing.rock.rocks import OTWAY

STIFF = replace(OTWAY, vp=4500, vs=2700, gas_density=150)


def estimate(rock, changes, **options):
    return estimate_co2(rock, changes, np.ones(len(changes)), 4.0, **options)


@pytest.mark.parametrize("rock", [OTWAY, NAGAOKA, STIFF, replace(OTWAY, vp=4100, vs=2400)])
@pytest.mark.parametrize("patchiness", [0, 0.4, 1])
def test_the_range_holds_the_truth_or_says_that_it_cannot_tell(rock, patchiness):
    truth = np.linspace(0.002, 1, 300)
    changes = (1 - patchiness) * rock.change_percent(truth) + patchiness * rock.change_percent(truth, True)
    found, seen = estimate(rock, changes), changes < -0.5
    holds = (found.saturation_low <= truth + 1e-4) & (truth <= found.saturation_high + 1e-4)
    assert holds[seen].all()
    assert (holds | found.cannot_tell | (np.abs(changes) <= 0.5)).all()


def test_the_ends_of_the_range_lie_on_the_bounds_and_give_the_mass():
    found = estimate(NAGAOKA, [-5.0, -5.0, 0.1])
    low, high = found.saturation_low[0], found.saturation_high[0]
    assert (NAGAOKA.change_percent(low), NAGAOKA.change_percent(high, True)) == pytest.approx(
        (-5, -5), rel=1e-4
    )
    assert found.mass_low_kg_per_m == pytest.approx(2 * 4 * 0.23 * 623 * low)
    assert found.mass_high_kg_per_m == pytest.approx(2 * 4 * 0.23 * 623 * high)
    assert not found.cannot_tell.any()


def test_it_says_where_it_cannot_tell():
    found = estimate_co2(OTWAY, [-2, -2, np.nan, -6, -12, 3], [1, 0, 1, 1, 1, 1], 1.0)
    assert found.cannot_tell.tolist() == [False, True, True, True, True, True]
    assert np.isnan(found.saturation_low[1:3]).all()
    assert found.saturation_high[3:].tolist() == [1, 1, 0]
    for words in ("2 of 6 cells no ray", "flat part", "more than the 6.4 %", "faster", "could hide"):
        assert words in " ".join(found.remarks)


def test_a_blank_image_of_a_stiff_rock_proves_nothing():
    assert estimate(STIFF, [0.0]).cannot_tell.all()


def test_noise_below_the_detection_limit_has_no_mass():
    noise = np.random.default_rng(0).uniform(-1, 1, 500)
    assert estimate(OTWAY, noise, detection_percent=1).mass_high_kg_per_m == 0
    assert estimate(OTWAY, noise).mass_high_kg_per_m > 0
    with pytest.raises(SistqcError, match="detection limit is -1"):
        estimate(OTWAY, noise, detection_percent=-1)
