import struct

import numpy as np
import pytest

from processing.errors import SistqcError
from tests.acquisition.formats.builders import VALUES, read, seg2


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("code", "kind"), [(1, np.int32), (2, np.int32), (4, np.float32), (5, np.float64)])
def test_sample_formats(tmp_path, order, code, kind):
    (shot,) = read(tmp_path, seg2(order=order, code=code))
    np.testing.assert_array_equal(shot.samples, VALUES.astype(kind), strict=True)
    assert shot.full_scale == (32767 if code == 1 else None)


@pytest.mark.parametrize("order", "<>")
def test_twenty_bit_samples(tmp_path, order):
    (shot,) = read(tmp_path, seg2([[0xF210, 5, ~5, 3, ~32767]], order=order, code=3))
    assert shot.samples.tolist() == [[5, -10, 12, -32767 * 2**15]]


def test_short_traces_are_padded_and_lose_no_bits(tmp_path):
    (shot,) = read(tmp_path, seg2([[2**31 - 1, 2, 3], [4]], code=2))
    np.testing.assert_array_equal(shot.samples, [[2**31 - 1, 2, 3], [4, np.nan, np.nan]])


def test_long_traces(tmp_path):
    (shot,) = read(tmp_path, seg2([np.arange(70_000)]))
    np.testing.assert_array_equal(shot.samples[0], np.arange(70_000))


def test_padding_cannot_make_a_small_file_huge(tmp_path):
    with pytest.raises(SistqcError, match="1 to 10,000 samples"):
        read(tmp_path, seg2([np.ones(10_000), *[[1]] * 500]))


def test_two_pointers_to_one_trace(tmp_path):
    content = bytearray(seg2())
    struct.pack_into("4s", content, 36, content[32:36])
    with pytest.raises(SistqcError, match="overlap"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("text", "interval_s"),
    [
        ("0.000020833", 1 / 48000),
        ("2.0833E-005", 1 / 48000),
        ("0.0000208", 1 / 48000),
        ("0.00004166", 1 / 24000),
        ("0.00002268", 1 / 44100),
        ("0.00097656", 1 / 1024),
        ("0.000250000012", 0.00025),
        ("0.00003125", 31.25e-6),
        ("0.000123000", 0.000123),
        ("0.0001237", 0.0001237),
        ("0,00025", 0.00025),
        ("1.25D-04 s", 0.000125),
        ("3e-10", 3e-10),
    ],
)
def test_interval_strings(tmp_path, text, interval_s):
    assert read(tmp_path, seg2(interval=text))[0].interval_s == interval_s


@pytest.mark.parametrize("text", ["", "0", "-1", "nan"])
def test_no_interval(tmp_path, text):
    with pytest.raises(SistqcError, match="positive SAMPLE_INTERVAL"):
        read(tmp_path, seg2(interval=text))


def test_mixed_intervals(tmp_path):
    with pytest.raises(SistqcError, match="SAMPLE_INTERVAL varies"):
        read(tmp_path, seg2(each=lambda index: [f"SAMPLE_INTERVAL 0.00{index + 1}"]))


@pytest.mark.parametrize(
    ("date", "time", "expected"),
    [
        ("7/MAR/2018", " 3:12:45", "2018-03-07T03:12:45"),
        ("07/03/2018", "03:12:45.678", "2018-03-07T03:12:45.678000"),
        ("10/17/2021", "2:40 PM", "2021-10-17T14:40:00"),
        ("2021-10-07", "14.40.11", "2021-10-07T14:40:11"),
        ("20211007", "", "2021-10-07T00:00:00"),
        ("Oct 7, 99", "00:00:01", "1999-10-07T00:00:01"),
        ("07.Okt.2021", "00:00:01", "2021-10-07T00:00:01"),
    ],
)
def test_dates(tmp_path, date, time, expected):
    (shot,) = read(tmp_path, seg2(common=[f"ACQUISITION_DATE {date}", f"ACQUISITION_TIME {time}"]))
    assert shot.recorded_at.isoformat() == expected + "+00:00"


def test_a_bad_date_costs_only_the_date(tmp_path):
    (shot,) = read(tmp_path, seg2(common=["ACQUISITION_DATE 31/02/2020"]))
    assert shot.recorded_at is None and "31/02/2020" in shot.notes[-1]


def test_oddly_spelled_headers(tmp_path):
    def each(index):
        return [
            f"channel_number\t{7 - index}",
            f"Descaling_Factor = {index + 1},5E-003",
            f" RECEIVER_LOCATION {10 * index}.0,20.0",
            "SOURCE_LOCATION -10 0 100",
            "SHOT_SEQUENCE_NUMBER 12",
            f"REGISTRATION_DIRECTION {'XYZ'[index]}",
            "TRACE_TYPE " + ("PILOT" if index == 2 else "SEISMIC_DATA"),
        ]

    (shot,) = read(tmp_path, seg2(each=each, common=["UNITS Feet", "INSTRUMENT Müller 3", "CLIENT"]))
    assert shot.channels.tolist() == [7, 6, 5] and shot.components.tolist() == ["x", "y", "z"]
    assert shot.scales.tolist() == [0.0015, 0.0025, 0.0035]
    assert (shot.field_record, shot.pilot_channel, shot.headers["instrument"]) == (12, 5, "Müller 3")
    np.testing.assert_allclose(shot.receivers[1], [3.048, 6.096, 0])
    np.testing.assert_allclose(shot.sources[0], [-3.048, 0, 30.48])


def test_zero_positions_and_repeated_channels(tmp_path):
    lines = ["RECEIVER_LOCATION 0 0 0", "SOURCE_LOCATION 0", "CHANNEL_NUMBER 1"]
    (shot,) = read(tmp_path, seg2(each=lambda index: lines))
    assert np.isnan(shot.sources).all() and np.isnan(shot.receivers).all()
    assert shot.channels.tolist() == [1, 2, 3] and len(shot.notes) == 2


@pytest.mark.parametrize(
    ("instrument", "delay", "shot_at", "nearest_m", "expected"),
    [
        ("SUMMIT X One", 0.1, 100, 0, -0.1),
        ("SUMMIT X One", 0.1, 160, 0, -0.1),  # The trigger came early.
        ("SUMMIT X One", 0.1, 0, 0, 0.1),
        ("SUMMIT X One", -0.1, 100, 0, -0.1),
        ("SUMMIT X One", 2.0, 100, 0, 2.0),
        ("GEOMETRICS", 0.1, 100, 0, 0.1),
        ("", 0.1, 100, 0, -0.1),
        ("", 0.1, 0, 0, 0.1),
        ("", 0.1, 100, 200, 0.1),  # Far from the source, a quiet start proves nothing.
    ],
)
def test_the_sign_of_delay(tmp_path, instrument, delay, shot_at, nearest_m, expected):
    traces = np.random.default_rng(2).normal(0, 0.01, (6, 400))
    for index, trace in enumerate(traces):
        trace[shot_at + 5 * index :][:30] += np.sin(np.arange(30)) / (1 + index)

    def each(index):
        return [f"DELAY {delay}", "SOURCE_LOCATION 5", f"RECEIVER_LOCATION {5 + nearest_m + 4 * index}"]

    (shot,) = read(tmp_path, seg2(traces, common=[f"INSTRUMENT {instrument}"], each=each))
    assert shot.first_sample_time_s.tolist() == [expected] * 6
    assert f"first sample at {expected:+g} s" in shot.notes[-1]
