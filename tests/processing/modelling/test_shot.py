import numpy as np
import pytest
from scipy.optimize import brentq

from examples import analytic_wave as exact
from examples.analytic_wave import FREQUENCY_HZ, INTERVAL_S, ROCK, VP, VS
from processing.errors import SistqcError
from processing.layers import LayerModel
from processing.modelling import ElasticModel, model_shot

SMALL = ElasticModel.from_layers(ROCK, (0, 100), (0, 100), 2.0)


def shoot(model, source, receivers, duration_s, **options):
    options = {"wavelet": "ricker"} | options
    return model_shot(model, source, receivers, FREQUENCY_HZ, duration_s, INTERVAL_S, **options)


def misfit(found, true):
    return (np.linalg.norm(found - true, axis=-1) / np.linalg.norm(true, axis=-1)).max()


def test_the_example_matches_the_exact_wave_and_its_edges_are_silent(tmp_path):
    found = exact.compare()
    assert found.misfit_percent < 2
    assert found.edge_percent < 1
    exact.draw(found, tmp_path / "wave.png")
    assert (tmp_path / "wave.png").stat().st_size > 10_000


@pytest.mark.parametrize(("kind", "components"), [("explosion", "xz"), ("explosion", "p"), ("force_z", "p")])
def test_sources_and_sensors_between_nodes_have_the_exact_amplitude_and_sign(kind, components):
    source, receivers = np.array([10.7, -20.3]), np.array([[90.1, -71.9], [55.5, -99.2]])
    gather = shoot(SMALL, source, receivers, 0.1, source_kind=kind, components=components)
    assert misfit(gather.samples, exact.exact_traces(receivers - source, kind, components, 201)) < 0.02
    assert "".join(gather.components) == 2 * components
    assert gather.receivers[-1].tolist() == [55.5, 0, -99.2]
    assert gather.sources[0].tolist() == [10.7, 0, -20.3]


def test_waves_that_graze_an_edge_are_not_distorted():
    strip = ElasticModel.from_layers(ROCK, (0, 4), (0, 500), 2.0)
    gather = shoot(strip, (0, 0), [(0, -500)], 0.22, source_kind="explosion", components="p")
    wide = ElasticModel.from_layers(ROCK, (-240, 240), (0, 500), 2.0)
    free = shoot(wide, (0, 0), [(0, -500)], 0.22, source_kind="explosion", components="p")
    assert np.abs(gather.samples - free.samples).max() < 0.01 * np.abs(free.samples).max()


def test_a_ricker_is_centred_on_the_travel_time_and_a_causal_pulse_starts_then():
    strip = ElasticModel.from_layers(ROCK, (-20, 20), (0, 300), 2.0)
    arrival = round(300 / VP / INTERVAL_S)
    ricker = shoot(strip, (0, 0), [(0, -300)], 0.14, components="z").samples[0]
    assert ricker.argmin() == arrival  # a push downwards
    causal = shoot(strip, (0, 0), [(0, -300)], 0.14, components="z", wavelet="causal").samples[0]
    assert np.argmax(np.abs(causal) > 0.02 * np.abs(causal).max()) == pytest.approx(arrival, abs=2)
    assert np.abs(np.fft.rfft(causal, 2000)).argmax() == pytest.approx(FREQUENCY_HZ, rel=0.05)


def test_a_free_surface_carries_a_rayleigh_wave():
    def secular(speed):
        p, s = np.sqrt(1 - (speed / np.array([VP, VS])) ** 2)
        return (1 + s**2) ** 2 - 4 * p * s

    speed = brentq(secular, 0.5 * VS, 0.999 * VS)
    model = ElasticModel.from_layers(ROCK, (0, 450), (0, 60), 1.5)
    near_x, near_z, _, far_z = shoot(model, (0, 0), [(250, 0), (450, 0)], 0.35, free_surface=True).samples
    lag = np.correlate(far_z, near_z, "full").argmax() - (len(near_z) - 1)
    assert 200 / (lag * INTERVAL_S) == pytest.approx(speed, rel=0.005)
    assert np.linalg.norm(far_z) == pytest.approx(np.linalg.norm(near_z), rel=0.03)  # no spreading in 2D
    ellipticity = (1 - (speed / VS) ** 2 / 2) / np.sqrt(1 - (speed / VP) ** 2)
    assert np.linalg.norm(near_x[260:]) / np.linalg.norm(near_z[260:]) == pytest.approx(ellipticity, rel=0.02)


def test_the_surface_of_water_is_a_mirror_that_turns_pressure_over():
    water = LayerModel((0,), (1500,), (1000,), shear_velocities=(0,))
    options = {"source_kind": "explosion", "components": "p"}
    half, whole = (ElasticModel.from_layers(water, (0, 80), (top, 60), 2.0) for top in (0, -60))
    found = shoot(half, (5, -3.3), [(70, -41)], 0.12, free_surface=True, **options).samples[0]
    direct, ghost = shoot(whole, (5, -3.3), [(70, -41), (70, 41)], 0.12, **options).samples
    assert misfit(found, direct - ghost) < 0.01


def test_source_and_receiver_may_swap_in_layers():
    layers = LayerModel((0, 11, 40), (2400, 3000, 5000), (1700, 2000, 2700))
    model, ends = ElasticModel.from_layers(layers, (0, 60), (0, 60), 2.0), [(3.3, -0.7), (51.2, -47.9)]
    there, back = (
        shoot(model, source, [receiver], 0.15, components="z", free_surface=True).samples
        for source, receiver in (ends, ends[::-1])
    )
    assert misfit(there, back) < 0.01


def test_waves_guided_by_soft_ground_do_not_grow_in_the_borders():
    layers = LayerModel((0, 12), (1800, 4000), (1700, 2500), shear_velocities=(400, 2300))
    model = ElasticModel.from_layers(layers, (0, 40), (0, 30), 2.0)
    trace = model_shot(model, (3, -1), [(35, -10)], 16, 2.0, 2e-3, components="z", free_surface=True).samples[
        0
    ]
    assert np.abs(trace[-100:]).max() < 0.01 * np.abs(trace).max()


def test_an_unstable_shot_is_refused(monkeypatch):
    monkeypatch.setattr("processing.modelling.sampling.COURANT", 0.7)
    with pytest.raises(SistqcError, match="unstable"), np.errstate(all="ignore"):
        model_shot(SMALL, (50, -50), [(9, -9)], 10, 0.09, 9e-4)


def test_a_layer_thinner_than_a_cell_reflects_as_theory_says():
    model = ElasticModel.from_layers(ROCK, (-60, 60), (0, 220), 2.0)
    base, slow = (
        shoot(earth, (0, 0), [(0, 0)], 0.18, source_kind="explosion", components="p").samples[0]
        for earth in (model, model.slowed(199.65, 200.35, 30))
    )
    # A thin layer returns the time derivative of the wave, times d (1/k² - 1) / (2 vp).
    image = exact.exact_traces(np.array([[0, -400.0]]), "explosion", "p", len(base))[0]
    echo = -0.7 * (1 / 0.7**2 - 1) / (2 * VP) * np.gradient(image, INTERVAL_S)
    assert misfit((slow - base)[200:], echo[200:]) < 0.05


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"frequency_hz": 100}, "cells of at most 1.3. m, or a frequency of at most 6"),
        ({"interval_s": 0.005}, "alias.*interval of at most 0.004"),
        ({"duration_s": 1e4}, "time steps and the limit"),
        ({"duration_s": np.nan}, "must be positive"),
        ({"source": (50, 1)}, "source at 50 m along and elevation 1 m is outside"),
        ({"receivers": [(np.nan, 0)]}, "receiver at nan"),
        ({"receivers": []}, "1 to 10,000 receivers"),
        ({"components": "y"}, "choose from xz, z, p"),
    ],
)
def test_what_cannot_be_modelled_is_refused_with_the_remedy(change, words):
    usual = {
        "source": (0, 0),
        "receivers": [(9, -9)],
        "frequency_hz": 50,
        "duration_s": 0.1,
        "interval_s": 1e-3,
    }
    with pytest.raises(SistqcError, match=words):
        model_shot(SMALL, **usual | change)
