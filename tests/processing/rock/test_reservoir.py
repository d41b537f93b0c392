import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

from processing.errors import SistqcError
from processing.rock import reservoir_from
from processing.rock.gassmann import dry_modulus, saturated_modulus
from tests.conftest import ROOT
from tests.processing.rock.rocks import OTWAY


def test_alonaizis_substitution():
    assert OTWAY.substitute(0.3) == pytest.approx((3164, 1821, 2172), rel=0.001)


def test_gassmanns_limits():
    assert saturated_modulus(0, 37e9, 2e9, 0.3) == pytest.approx(1 / (0.3 / 2e9 + 0.7 / 37e9))
    assert saturated_modulus(9e9, 37e9, 37e9, 0.3) == pytest.approx(37e9)
    assert saturated_modulus(9e9, 37e9, 1, 0.3) == pytest.approx(9e9)
    assert dry_modulus(saturated_modulus(9e9, 37e9, 2e9, 0.3), 37e9, 2e9, 0.3) == pytest.approx(9e9)


def test_the_bounds_meet_only_at_their_ends():
    saturations = np.linspace(0, 1, 21)
    uniform, patchy = (OTWAY.substitute(saturations, bound).vp for bound in (False, True))
    assert uniform[0] == pytest.approx(3375)
    assert patchy[[0, -1]] == pytest.approx(uniform[[0, -1]])
    assert (patchy > uniform)[1:-1].all()


def test_conditions_fill_in_only_what_is_not_given():
    values = asdict(OTWAY) | {"brine_modulus": None, "brine_density": 1000}
    rock = reservoir_from(**values, pressure=15e6, temperature=57, salinity=750e-6)
    assert (rock.brine_modulus, rock.brine_density) == (pytest.approx(2.466e9, rel=0.001), 1000)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"porosity": 26}, "porosity is 26.*not per cent"),
        ({"mineral_modulus": 35}, "mineral modulus is 35.*not GPa"),
        ({"gas_modulus": 0.03}, "gas modulus.*not GPa"),
        ({"density": 2.2}, "density is 2.2.*not g/cm3"),
        ({"vp": 3.4}, "vp is 3.4.*not km/s"),
        ({"vp": float("nan")}, "vp is nan"),
        ({"vp": 2600}, "dry modulus would be negative"),
        ({"vp": 1801, "vs": 3375}, "swapped"),
        ({"vp": 5500}, "above the mineral modulus"),
        ({"gas_modulus": 2.5e9, "brine_modulus": 3e8}, "swapped"),
        ({"vs": None}, "lacks its vs"),
        ({"brine_density": None, "pressure": 1e7}, "brine density, or the temperature and salinity"),
        ({"porosty": 0.2}, "no porosty"),
    ],
)
def test_what_is_not_physical_is_named(changes, message):
    with pytest.raises(SistqcError, match=message):
        reservoir_from(**asdict(OTWAY) | changes)


def test_it_loads_nothing_heavy():
    code = "import sys, processing.rock; print({'numba', 'scipy', 'CoolProp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
