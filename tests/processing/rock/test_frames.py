import math
from dataclasses import replace

import pytest

from processing.errors import SistqcError
from processing.rock.frames import contact_cement, differential_medium, krief
from processing.rock.mixing import Moduli, hashin_shtrikman, shaly_sand
from processing.rock.sands import CLAY, MODELS, QUARTZ, Sand


def test_hashin_shtrikman_agrees_with_its_two_phase_form():
    lower, upper = hashin_shtrikman([QUARTZ, CLAY], [0.7, 0.3])
    for bound, shell, core, share in ((upper, QUARTZ, CLAY, 0.3), (lower, CLAY, QUARTZ, 0.7)):
        k, g = shell
        assert bound.bulk == pytest.approx(k + share / (1 / (core.bulk - k) + (1 - share) / shell.p_wave))
        shape = 2 * (1 - share) * (k + 2 * g) / (5 * g * shell.p_wave)
        assert bound.shear == pytest.approx(g + share / (1 / (core.shear - g) + shape))


def test_the_lower_bound_with_a_fluid_is_a_suspension():
    lower, _ = hashin_shtrikman([QUARTZ, Moduli(2e9, 0)], [0.7, 0.3])
    assert lower == pytest.approx((1 / (0.7 / 36.6e9 + 0.3 / 2e9), 0))


def test_krief_at_half_porosity():
    assert krief(QUARTZ, 0.5) == pytest.approx((36.6e9 / 64, 45e9 / 64))


@pytest.mark.parametrize("aspect_ratio", [1, 0.99])
def test_round_pores_have_an_exact_solution_at_a_poisson_ratio_of_a_fifth(aspect_ratio):
    assert differential_medium(Moduli(40e9, 30e9), 0.3, aspect_ratio) == pytest.approx(
        (40e9 * 0.7**2, 30e9 * 0.7**2), rel=1e-4
    )


def test_a_few_flat_pores_act_as_penny_cracks():
    v, cracks = QUARTZ.poisson, 3 * 0.001 / (4 * math.pi * 0.01)  # Budiansky and O'Connell 1976
    dry = differential_medium(QUARTZ, 0.001, 0.01)
    assert math.log(QUARTZ.bulk / dry.bulk) == pytest.approx(
        16 / 9 * (1 - v**2) / (1 - 2 * v) * cracks, rel=0.02
    )
    assert math.log(QUARTZ.shear / dry.shear) == pytest.approx(
        32 / 45 * (1 - v) * (5 - v) / (2 - v) * cracks, rel=0.03
    )


def test_contact_cement_agrees_with_rockphypy():
    """The values are those of its version 0.0.2, for cement that coats the grains."""
    assert contact_cement(QUARTZ, 0.3, QUARTZ) == pytest.approx((8.424875e9, 11.572203e9))
    assert contact_cement(QUARTZ, 0.3, CLAY) == pytest.approx((7.258097e9, 9.371228e9))


def test_a_little_cement_stiffens_a_pack_steeply_and_its_kind_matters_less():
    bare, cemented = (contact_cement(QUARTZ, porosity, QUARTZ) for porosity in (0.3999, 0.38))
    assert cemented.bulk > 8 * bare.bulk
    assert 0.7 < contact_cement(QUARTZ, 0.38, CLAY).bulk / cemented.bulk < 1


def test_bound_water_and_clay_make_up_the_solid():
    porosity, solid = shaly_sand(0.25, 0.2, 0.3, QUARTZ, Moduli(8e9, 45e9))
    wet_clay = 0.75 * 0.2 / 0.7  # of the whole rock
    assert porosity == pytest.approx(0.25 - 0.3 * wet_clay)
    share = wet_clay / (1 - porosity)
    assert 1 / solid.p_wave == pytest.approx(
        share / 68e9 + (1 - share) / QUARTZ.p_wave
    )  # Hill's exact result
    assert Sand(0.25).effective() == (0.25, pytest.approx(QUARTZ))


@pytest.mark.parametrize("model", MODELS[:-1])
def test_every_frame_is_slowed_by_pores_and_by_clay(model):
    sand = Sand(0.25)
    assert (
        replace(sand, porosity=0.3).predict(model).vp
        < sand.predict(model).vp
        < sand.predict("upper_bound").vp
    )
    assert replace(sand, clay=0.3).predict(model).vp < sand.predict(model).vp


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"porosity": 0.05, "clay": 0.8}, "bound water fills"),
        ({"porosity": 0.45}, "not below the critical porosity"),
        ({"porosity": 0.2, "clay": 30}, "share of clay is 30"),
        ({"porosity": 0.2, "mineral": Moduli(36.6e9, 45)}, "shear modulus is 45.*not GPa"),
    ],
)
def test_an_impossible_sand_is_named(values, message):
    with pytest.raises(SistqcError, match=message):
        Sand(**values).predict("contact_cement")
