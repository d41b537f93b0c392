from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
import segyio

from acquisition.formats import read_shots, write_segy
from processing.errors import SistqcError
from tests.acquisition.formats.builders import VALUES, shot

CLOCK = datetime(2024, 12, 31, 23, 59, 58, 123456, UTC)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.sgy"


def test_three_readers_agree(path):
    first = shot(
        scales=np.array([0.5, 2, 1]),
        interval_s=20e-6,
        first_sample_time_s=np.full(3, -0.0125),
        channels=np.array([2, 5, 9]),
        components=np.array(["", "p", "z"]),
        field_record=41,
        recorded_at=CLOCK,
        pilot_channel=2,
    )
    physical = VALUES * first.scales[:, None]
    assert write_segy(path, [first, first]) == 6

    _, ours = read_shots(path)
    np.testing.assert_array_equal(ours.samples, physical)
    for name in (
        "interval_s",
        "first_sample_time_s",
        "channels",
        "components",
        "field_record",
        "pilot_channel",
    ):
        np.testing.assert_array_equal(getattr(ours, name), getattr(first, name))
    np.testing.assert_allclose([ours.sources, ours.receivers], [first.sources, first.receivers], 0, 1e-6)
    assert ours.recorded_at == CLOCK and ours.notes == ()

    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[3:], physical)
        np.testing.assert_allclose(file.samples, -12.5 + 0.02 * np.arange(8))
        header = file.header[0]
        assert [header[byte] for byte in (9, 13, 29)] == [41, 2, 6]
        assert [header[byte] / -header[71] for byte in (73, 85)] == [355292.71, 9817901.52]
        assert [header[byte] / -header[69] for byte in (41, 45)] == [-431.425, -419.4]

    stream = obspy.read(path)
    np.testing.assert_array_equal([trace.data for trace in stream[3:]], physical)
    assert stream[0].stats.delta == 20e-6 and stream[0].stats.starttime == CLOCK.replace(microsecond=0)


@pytest.mark.parametrize("interval_s", [20e-6, 31.25e-6, 1 / 48000, 0.05, 0.1, 4e-10])
@pytest.mark.parametrize("start_s", [0, -0.5, 0.00025, -1 / 48000, -0.50003125, 100.0004])
def test_times_survive(path, interval_s, start_s):
    write_segy(path, [shot(interval_s=interval_s, first_sample_time_s=np.full(3, start_s))])
    (back,) = read_shots(path)
    assert back.interval_s == pytest.approx(interval_s, rel=1e-15, abs=0)
    np.testing.assert_allclose(back.first_sample_time_s, start_s, 0, 1e-9)
    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], VALUES)


@pytest.mark.parametrize("count", [40_000, 600_000])
def test_raw_sweeps(path, count):
    samples = np.random.default_rng(4).normal(size=(2, count)).astype(np.float32)
    write_segy(path, [shot(samples, interval_s=50e-6, pilot_channel=1)])
    (back,) = read_shots(path)
    np.testing.assert_array_equal(back.samples, samples)
    assert (back.pilot_channel, back.interval_s) == (1, 50e-6)
    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], samples)
    if count <= 65_535:
        np.testing.assert_array_equal([trace.data for trace in obspy.read(path, "SEGY")], samples)


def test_shots_of_different_shapes_and_rates(path):
    shots = [shot(VALUES[:2, :5]), shot(VALUES, interval_s=125e-6), shot(VALUES[:1, :3])]
    write_segy(path, shots)
    for number, (written, back) in enumerate(zip(shots, read_shots(path), strict=True), 1):
        np.testing.assert_array_equal(back.samples, written.samples)
        assert (back.interval_s, back.field_record) == (written.interval_s, number)
    padded = np.vstack([np.pad(one.samples, [(0, 0), (0, 8 - one.samples.shape[1])]) for one in shots])
    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], padded)
    stream = obspy.read(path)
    np.testing.assert_array_equal([trace.data for trace in stream], padded)
    assert [trace.stats.delta for trace in stream[1:3]] == [0.001, 125e-6]


def test_missing_samples_and_positions(path):
    receivers = np.array([[np.nan] * 3, [0, 0, 0], [1, 0, -5]])
    samples = [[1, np.nan, 3], [4, 5, np.nan], [np.inf, 8, 9]]
    write_segy(path, [shot(samples, sources=np.full((3, 3), np.nan), receivers=receivers)])
    (back,) = read_shots(path)
    np.testing.assert_array_equal(back.samples, [[1, 0, 3], [4, 5, np.nan], [0, 8, 9]])
    np.testing.assert_array_equal(back.receivers, receivers)
    assert np.isnan(back.sources).all()
    with segyio.open(path, ignore_geometry=True) as file:
        assert file.trace[1].tolist() == [4, 5, 0]


def test_an_export_cut_between_traces_is_refused(path):
    write_segy(path, [shot()])
    path.write_bytes(path.read_bytes()[: -(240 + 32)])
    with pytest.raises(SistqcError, match="only 2 of 3 traces"):
        next(read_shots(path))


@pytest.mark.parametrize(
    ("shots", "cause"),
    [
        ([], "no traces"),
        ([shot(), shot(interval_s=31.25e-6)], "record 2: .* cannot mix"),
        ([shot(sources=np.full((3, 3), 1e12))], "does not fit"),
    ],
)
def test_refusals(path, shots, cause):
    with pytest.raises(SistqcError, match=cause):
        write_segy(path, shots)


def test_a_missing_folder(path):
    with pytest.raises(SistqcError, match="cannot be written"):
        write_segy(path / "deeper.sgy", [shot()])
