import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from processing.errors import SistqcError
from processing.sist import describe_sweep, find_impacts

# Sample rate, first and last impact rate, impacts, ringing frequency, its decay time, range of bounce delays.
SOURCES = {
    "hammer": (4000, 1, 12, 40, 250, 0.006, (0.015, 0.035)),
    "slowing hammer": (4000, 12, 2, 60, 90, 0.012, (0.025, 0.04)),
    "piezo": (20_000, 15, 60, 150, 2000, 0.001, (0.003, 0.006)),
    "ringing piezo": (20_000, 20, 40, 120, 3500, 0.003, (0.008, 0.011)),
    "fast piezo": (48_000, 120, 40, 200, 5000, 0.0005, (0.002, 0.003)),
}


class Sweep:
    """A simulated pilot: damped sines with bounces, at known onsets."""

    def __init__(self, source="piezo", trend=(1, 1), noise=0.005, seed=0, without=(), extra_after=()):
        self.rate, first, last, count, frequency, decay, bounce = SOURCES[source]
        self.random = random = np.random.default_rng(seed)
        times = 0.5 + np.cumsum(np.linspace(1 / first, 1 / last, count) * random.normal(1, 0.01, count))
        forces = random.uniform(0.7, 1.3, count) * np.geomspace(*trend, count)
        for index in extra_after:
            times = np.append(times, 0.6 * times[index] + 0.4 * times[index + 1])
            forces = np.append(forces, forces[index])
        order = np.delete(np.argsort(times), list(without))
        times, self.forces = times[order], forces[order]
        self.onsets = times * self.rate
        self.time = np.arange(int((times[-1] + 0.7) * self.rate)) / self.rate
        self.pilot = random.normal(0, noise, self.time.size)
        for time, force in zip(times, self.forces, strict=True):
            for start, size in ((time, 1), (time + random.uniform(*bounce), random.uniform(0, 0.5))):
                span = slice(int(start * self.rate) + 1, int((start + 12 * decay) * self.rate))
                age = self.time[span] - start
                self.pilot[span] += force * size * np.exp(-age / decay) * np.sin(2 * np.pi * frequency * age)

    def check(self, scatter=0.05, bias=0.5):
        impacts = find_impacts(self.pilot, 1 / self.rate)
        assert len(impacts.samples) == len(self.onsets)
        errors = impacts.samples - self.onsets
        assert errors.std() < scatter
        assert abs(errors.mean()) < bias
        return impacts


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("polarity", [1, -1])
def test_times_forces_and_polarity(source, polarity):
    sweep = Sweep(source)
    sweep.pilot *= polarity * 1e4
    impacts = sweep.check()
    np.testing.assert_allclose(impacts.forces, sweep.forces / np.median(sweep.forces), rtol=0.05)
    assert (impacts.polarity, impacts.clipped) == (polarity, False)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("trend", [(1, 0.15), (0.15, 1)])
def test_force_that_fades_or_grows(source, trend):
    Sweep(source, trend, noise=0.002).check()


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("mains_hz", [49.8, 60.1])
def test_offset_drift_and_hum_as_strong_as_the_impacts(source, mains_hz):
    sweep = Sweep(source)
    phase = 2 * np.pi * mains_hz * sweep.time
    sweep.pilot += 30 + np.sin(sweep.time) + np.sin(phase) + 0.1 * np.sin(3 * phase)
    sweep.check(scatter=0.1)


@pytest.mark.parametrize("source", SOURCES)
def test_a_clipped_pilot(source):
    sweep = Sweep(source)
    sweep.pilot = np.clip(sweep.pilot, -0.4, 0.4)
    assert sweep.check(scatter=0.1, bias=0.7).clipped


@pytest.mark.parametrize("source", SOURCES)
def test_spikes_are_not_impacts(source):
    sweep = Sweep(source)
    sweep.pilot[sweep.random.integers(0, sweep.pilot.size, 25)] += sweep.random.normal(0, 5, 25)
    sweep.check(scatter=0.1)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("noise", "scatter"), [(0, 0.05), (0.05, 0.4)])
def test_no_noise_and_much_noise(source, noise, scatter):
    Sweep(source, noise=noise).check(scatter, bias=1)


@pytest.mark.parametrize("source", SOURCES)
def test_missed_and_extra_impacts_are_reported(source):
    sweep = Sweep(source, without=[10, 11, 12, 20], extra_after=[25])
    shape = describe_sweep(sweep.check().samples / sweep.rate)
    assert (shape.law, len(shape.missed_s), len(shape.extra_s)) == ("linear_period", 4, 1)


@pytest.mark.parametrize("source", SOURCES)
def test_a_knock_does_not_hide_the_next_impact(source):
    sweep = Sweep(source)
    for index in (8, 20, 30):
        at = int(0.3 * sweep.onsets[index] + 0.7 * sweep.onsets[index + 1])
        sweep.pilot[at : at + 20] += sweep.random.normal(0, 2, 20)
    sweep.check()


def test_impacts_in_a_gap_are_left_out():
    sweep = Sweep()
    sweep.pilot += 5
    sweep.pilot[int(sweep.onsets[20]) + 3 : int(sweep.onsets[40]) + 3] = np.nan
    sweep.onsets = np.delete(sweep.onsets, range(20, 41))
    sweep.check()


@pytest.mark.parametrize("count", [1, 2, 3])
def test_very_few_impacts(count):
    Sweep(without=range(count, 150)).check()


@pytest.mark.parametrize("width", [1, 5, 40])
def test_trigger_pulses(width):
    onsets = np.cumsum(np.linspace(900, 400, 80).astype(int))
    pilot = np.zeros(60_000)
    pilot[onsets[:, None] + np.arange(width)] = 5
    np.testing.assert_allclose(find_impacts(pilot, 5e-5).samples, onsets - 0.5, atol=0.1)


def pilots_without_impacts():
    random = np.random.default_rng(3)
    time = np.arange(100_000) / 20_000
    noise = random.standard_normal(time.size)
    return {
        "noise": noise,
        "heavy tails": random.standard_t(3, time.size),
        "bursts": noise * np.where(time % 0.37 < 0.02, 30, 1),
        "spikes": noise + 100 * (random.random(time.size) < 3e-4),
        "hum": np.sin(2 * np.pi * 50.2 * time),
        "noisy hum": np.sin(2 * np.pi * 60 * time) + 0.01 * noise,
        "tone": np.sin(2 * np.pi * 16.7 * time),
        "drift": np.cumsum(noise),
        "last bit": np.rint(0.2 * noise),
        "constant": np.full(time.size, 3.3),
        "missing": np.full(time.size, np.nan),
        "empty": np.empty(0),
    }


@pytest.mark.parametrize("name", list(pilots_without_impacts()))
def test_a_pilot_without_impacts(name):
    impacts = find_impacts(pilots_without_impacts()[name], 5e-5)
    assert impacts.samples.size == impacts.forces.size == 0


@pytest.mark.filterwarnings("error")
@example(np.r_[np.zeros(50), 1e-30, np.zeros(5), 1e9, np.zeros(50)].astype(np.float32), 0.1)
@given(
    arrays(np.float32, st.integers(0, 900), elements=st.floats(-1e9, 1e9, width=32) | st.just(np.nan)),
    st.sampled_from([2e-5, 1e-3, 0.1]),
)
def test_any_pilot_gives_ordered_times_and_positive_forces(pilot, interval_s):
    impacts = find_impacts(pilot, interval_s)
    assert (np.diff(impacts.samples) > 0).all()
    assert (impacts.forces > 0).all()


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")
def test_the_reference_sweep(reference):
    import obspy

    pilot = obspy.read(reference / "sist-sweep" / "sweep.sg2")[0]
    truth = np.load(reference / "sist-sweep" / "truth.npz")["impact_samples"]
    impacts = find_impacts(pilot.data, pilot.stats.delta)
    np.testing.assert_allclose(impacts.samples, truth, rtol=0, atol=1)
    shape = describe_sweep(impacts.samples * pilot.stats.delta)
    assert (shape.law, shape.direction, shape.missed_s, shape.extra_s) == ("linear_period", "rising", (), ())


@pytest.mark.parametrize(("shape", "interval_s", "cause"), [((2, 99), 1, "one channel"), (99, 0, "interval")])
def test_bad_input_is_named(shape, interval_s, cause):
    with pytest.raises(SistqcError, match=cause):
        find_impacts(np.zeros(shape), interval_s)
