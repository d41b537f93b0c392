import sys

import pytest

from processing.errors import SistqcError
from processing.rock.fluids import brine, gas


def test_alonaizis_fluids():
    water, mixture = brine(15e6, 57, 750e-6), gas(15e6, 57, methane=0.2)
    assert (water.modulus, water.density) == pytest.approx((2.466e9, 992), rel=0.01)
    assert (mixture.modulus, mixture.density) == pytest.approx((0.0326e9, 383), rel=0.01)


@pytest.mark.parametrize(("pressure", "temperature"), [(1e5, 20), (7e6, 34), (30e6, 90), (60e6, 60)])
def test_fresh_water_agrees_with_the_steam_tables(pressure, temperature):
    from CoolProp.CoolProp import PropsSI

    density, speed, viscosity = (
        PropsSI(key, "P", pressure, "T", temperature + 273.15, "Water") for key in "DAV"
    )
    water = brine(pressure, temperature, 0)
    assert water.density == pytest.approx(density, rel=0.003)
    assert water.modulus == pytest.approx(density * speed**2, rel=0.01)
    assert water.viscosity == pytest.approx(viscosity, rel=0.15)


def test_strong_brine_agrees_with_handbook_values():
    salty = brine(1e5, 20, 0.2)
    assert salty.density == pytest.approx(1148, rel=0.005)
    assert (salty.modulus / salty.density) ** 0.5 == pytest.approx(1720, rel=0.01)
    assert salty.viscosity == pytest.approx(1.56e-3, rel=0.1)


@pytest.mark.parametrize(("methane", "molar_mass", "heat_ratio"), [(0, 0.04401, 1.29), (1, 0.01604, 1.31)])
def test_thin_gas_is_ideal_and_adiabatic(methane, molar_mass, heat_ratio):
    thin = gas(1e5, 20, methane)
    assert thin.density == pytest.approx(1e5 * molar_mass / (8.314 * 293.15), rel=0.01)
    assert thin.modulus == pytest.approx(heat_ratio * 1e5, rel=0.01)


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        (brine, (15, 57, 0), "pressure is 15.*not MPa"),
        (gas, (15e6, 330), "temperature is 330.*not kelvin"),
        (brine, (15e6, 57, 750), "salinity is 750.*not ppm"),
        (brine, (1e5, 150, 0), "water boils"),
        (gas, (15e6, 57, 20), "methane is 20.*not per cent"),
        (gas, (6e6, 5, 0.2), "part liquid and part vapour"),
    ],
)
def test_impossible_conditions_are_named(model, values, message):
    with pytest.raises(SistqcError, match=message):
        model(*values)


def test_without_coolprop_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    with pytest.raises(SistqcError, match="the `rock` extra"):
        gas(15e6, 57)
