import numpy as np
import pytest

from firmware_bridge.rig import crosshole_shot, simulate_sweep
from processing.errors import SistqcError
from processing.sist import StackMethod, find_impacts, shift_and_stack, side_lobe_db
from processing.sist.train import Train

LENGTH = 600


def response(time):
    """Two arrivals and a coda, which span several intervals between impacts."""
    arrivals = np.exp(-(((time - 100) / 8) ** 2)) * np.cos(time) + np.exp(
        -(((time - 500) / 8) ** 2)
    ) * np.sin(time / 2)
    return arrivals + np.exp(-(((time - 350) / 110) ** 2)) * np.sin(time / 9)


class Sweep:
    def __init__(self, periods=(260.3, 130.7), scatter=0.15, noise=0.05, jitter=1.0):
        self.random = random = np.random.default_rng(0)
        self.starts = 300 + np.cumsum(np.linspace(*periods, 200)) + random.normal(0, jitter, 200)
        self.forces = 1 + scatter * random.standard_normal(200)
        self.time = np.arange(int(self.starts[-1]) + 1500)
        self.raw = random.normal(0, noise, self.time.size)
        for start, force in zip(self.starts, self.forces, strict=True):
            near = slice(int(start) - 100, int(start) + 900)
            self.raw[near] += force * response(self.time[near] - start)

    def error(self, method="robust", length=LENGTH):
        truth = response(np.arange(length))
        stack = shift_and_stack(self.raw[None], self.starts, length, method, self.forces)
        return np.linalg.norm(stack.samples[0] - truth) / np.linalg.norm(truth)


def test_correlation_noise_is_removed():
    sweep = Sweep()
    assert sweep.error() < 0.03 < 0.1 < sweep.error("median")


def test_bursts_gaps_offset_and_hum():
    sweep = Sweep()
    for at in sweep.random.integers(0, sweep.raw.size - 200, 10):
        sweep.raw[at : at + 200] += sweep.random.normal(0, 30, 200)
    sweep.raw += 100 + np.sin(0.1571 * sweep.time)
    sweep.raw[9000:11000], sweep.raw[20_000] = np.nan, np.inf
    assert sweep.error() < 0.05


def test_windows_off_both_ends():
    sweep = Sweep()
    sweep.raw, sweep.starts = sweep.raw[2000:-3000], sweep.starts - 2000
    assert sweep.error() < 0.05


def test_a_response_that_outlasts_the_record():
    assert Sweep().error(length=300) < 0.04


@pytest.mark.parametrize("known", [False, True])
def test_forces_that_are_unknown_or_wrong(known):
    sweep = Sweep()
    sweep.forces = sweep.random.permutation(sweep.forces) if known else None
    assert sweep.error() < 0.05


@pytest.mark.parametrize(("periods", "jitter"), [((200, 200), 0), ((200.5, 200.5), 0), ((201, 199), 1)])
@pytest.mark.parametrize(("scatter", "noise"), [(0, 0), (0, 0.5), (0.15, 0.05)])
def test_a_constant_rate_is_no_worse_than_the_median(periods, jitter, scatter, noise):
    sweep = Sweep(periods, scatter, noise, jitter)
    assert sweep.error() <= sweep.error("median")


def test_the_rig_is_decoded_better_than_by_the_median():
    shot = crosshole_shot(640, 635, 2)
    single = simulate_sweep(shot, noise=0, rates_hz=(1, 1), sweep_s=1)
    truth = shift_and_stack(single.channels, single.impact_samples, 2048).samples / single.truth.forces[0]
    sweep = simulate_sweep(shot, sweep_s=5)
    forces = find_impacts(sweep.pilot, 1 / sweep.rate_hz).forces
    median, robust = (
        np.std(shift_and_stack(sweep.channels, sweep.impact_samples, 2048, method, forces).samples - truth)
        for method in ("median", "robust")
    )
    assert robust < 0.9 * median


@pytest.mark.parametrize("length", [1, 20, 300])
@pytest.mark.parametrize("starts", [[500.5], [100, 100, 100, 100], [10, 300.2, 550, 700, 1990]])
def test_odd_channels_and_few_impacts(length, starts):
    raw = np.random.default_rng(0).standard_normal((5, 2000)) * [[1e-20], [1e25], [0], [0], [np.nan]]
    raw[3] += 7
    stack = shift_and_stack(raw, starts, length, "robust")
    assert (np.abs(stack.samples[:4]).max(axis=1) <= 3 * np.abs(raw[:4]).max(axis=1)).all()
    assert np.isnan(stack.samples[4]).all()
    assert np.isnan(stack.noise[4])


def test_correlation_is_the_transpose_of_convolution():
    random = np.random.default_rng(0)
    train = Train(random.uniform(5, 800, 30), random.uniform(0.5, 2, 30), 1000, 100)
    short, long = random.standard_normal(100, np.float32), random.standard_normal(1000, np.float32)
    assert train.convolve(short) @ long == pytest.approx(short @ train.correlate(long), rel=1e-4)


@pytest.mark.parametrize("forces", [[1], [1, 0], [1, np.nan]])
def test_bad_forces_are_named(forces):
    with pytest.raises(SistqcError, match="positive force"):
        shift_and_stack(np.zeros((1, 100)), [0, 10], 10, "robust", forces)


@pytest.mark.parametrize("method", StackMethod)
@pytest.mark.parametrize("kind", ["white", "smooth", "bursts"])
def test_the_noise_estimate_is_the_error_that_noise_makes(method, kind):
    sweep = Sweep(periods=(900, 650), scatter=0, noise=0)
    noise = sweep.random.standard_normal(sweep.raw.size)
    if kind == "smooth":
        noise = np.convolve(noise, np.hanning(9) / 2, "same")
    if kind == "bursts":
        noise *= np.where(sweep.random.random(noise.size // 100 + 1) < 0.05, 10, 1).repeat(100)[: noise.size]
    stack = shift_and_stack((sweep.raw + 0.3 * noise)[None], sweep.starts, LENGTH, method)
    assert stack.noise[0] == pytest.approx(np.std(stack.samples[0] - response(np.arange(LENGTH))), rel=0.25)


@pytest.mark.parametrize("record_length_s", [0.2, 0.5])
def test_side_lobes_are_those_of_the_autocorrelation(record_length_s):
    samples = np.cumsum(np.linspace(500, 250, 60)).astype(int)
    boxes = np.zeros(samples[-1] + 16)
    boxes[samples[:, None] + np.arange(16)] = 1
    lobes = np.fft.irfft(np.abs(np.fft.rfft(boxes, 2 * boxes.size)) ** 2)
    expected = 20 * np.log10(lobes[16 : round(record_length_s * 8000)].max() / lobes[0])
    assert side_lobe_db(samples / 8000, record_length_s, 0.002) == pytest.approx(expected, abs=0.5)


def test_side_lobes_of_a_constant_rate_and_of_lone_impacts():
    assert side_lobe_db(0.04 * np.arange(500), 0.2, 0.001) == pytest.approx(0, abs=0.1)
    assert side_lobe_db(np.arange(10), 0.2, 0.001) == side_lobe_db([], 0.2, 0.001) == -60
    with pytest.raises(SistqcError, match="positive lengths"):
        side_lobe_db([0, 1], 0.2, 0)


def test_a_ringing_pulse_that_leaps_is_timed_at_its_first_sample():
    onsets, age = np.cumsum(np.linspace(900, 400, 80).astype(int)), np.arange(100)
    pilot = np.random.default_rng(0).normal(0, 0.005, 60_000)
    pilot[onsets[:, None] + age] += np.exp(-age / 12) * np.cos(age / 2)
    np.testing.assert_allclose(find_impacts(pilot, 5e-5).samples, onsets, atol=0.1)
