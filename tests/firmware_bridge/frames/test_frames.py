import binascii
import struct
import subprocess
import sys
import zlib
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from firmware_bridge.frames import (
    DATA_OVERHEAD_BYTES,
    MAX_FRAME_BYTES,
    Ack,
    Announce,
    ClockSource,
    Configure,
    Data,
    FrameParser,
    Resend,
    SampleFormat,
    Start,
    Stop,
    counter_difference,
    encode,
)
from processing.errors import SistqcError
from tests.conftest import ROOT

u16, u32 = st.integers(0, 2**16 - 1), st.integers(0, 2**32 - 1)
rates, clocks, formats = st.floats(1, 1e6), st.sampled_from(ClockSource), st.sampled_from(SampleFormat)


@st.composite
def data_frames(draw):
    sample_format, shape = draw(formats), st.tuples(st.integers(1, 4), st.integers(1, 8))
    if limit := int(sample_format.full_scale or 0):
        samples = draw(arrays(np.int32, shape, elements=st.integers(-limit - 1, limit)))
    else:
        samples = draw(arrays(np.float32, shape))
    fields = draw(st.tuples(u16, u32, u32, u32, u32, st.integers(-(2**63), 2**63 - 1), clocks))
    return Data(*fields, sample_format, samples)


frames = st.one_of(
    data_frames(),
    st.builds(
        Announce,
        u16,
        u32,
        st.integers(1, 1024),
        rates,
        st.floats(1e-12, 1),
        formats,
        clocks,
        st.booleans(),
        u32,
        u32,
        st.text(max_size=16),
    ),
    st.builds(Configure, u16, u32, rates),
    st.builds(Start, u16, u32),
    st.builds(Stop, u16, u32),
    st.builds(Ack, u16, u32, u32),
    st.builds(Resend, u16, u32, u32, u32),
)
DATA = Data(1, 2, 3, 3, 0, 0, ClockSource.GPS, SampleFormat.INT24, np.zeros((12, 1000), np.int32))


def wrapped(kind, payload, version=1, length=None):
    header = struct.pack("<2sBBHII", b"\xa5\x5a", version, kind, 1, 2, length or len(payload))
    body = header + struct.pack("<H", binascii.crc_hqx(header, 0xFFFF)) + payload
    return body + struct.pack("<I", zlib.crc32(body))


def announcing(channels=1, rate=1000.0, scale=1.0, sample_format=1, clock=0, name=b""):
    return wrapped(1, struct.pack("<HddBBBII", channels, rate, scale, sample_format, clock, 0, 0, 0) + name)


def feed_in_pieces(parser, wire, data):
    cuts = sorted(data.draw(st.lists(st.integers(0, len(wire)), max_size=12)))
    return [frame for start, end in pairwise([0, *cuts, len(wire)]) for frame in parser.feed(wire[start:end])]


@given(st.lists(frames, max_size=5), st.data())
def test_frames_survive_any_splitting(sent, data):
    parser = FrameParser()
    assert feed_in_pieces(parser, b"".join(map(encode, sent)), data) == sent
    assert (parser.bad_frames, parser.skipped_bytes) == (0, 0)


@given(
    st.lists(st.tuples(st.lists(st.sampled_from([b"\xa5", b"\x5a", b"\xa5\x5a\x01"]) | st.binary()), frames)),
    st.data(),
)
def test_noise_between_frames_costs_none_of_them(pairs, data):
    parser = FrameParser()
    wire = b"".join(b"".join(noise) + encode(frame) for noise, frame in pairs)
    assert feed_in_pieces(parser, wire, data) == [frame for _, frame in pairs]
    assert parser.skipped_bytes == sum(len(piece) for noise, _ in pairs for piece in noise)


@given(frames, frames, st.data())
def test_a_flipped_bit_costs_only_its_own_frame(first, second, data):
    wire = bytearray(encode(first))
    wire[data.draw(st.integers(0, len(wire) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    assert feed_in_pieces(FrameParser(), bytes(wire) + encode(second), data) == [second]


@given(st.integers(1, 30_000), frames, st.data())
def test_a_long_frame_cut_short_does_not_hold_up_the_next(kept, following, data):
    assert feed_in_pieces(FrameParser(), encode(DATA)[:kept] + encode(following), data) == [following]


@given(st.sampled_from([1, 2, 16, 17, 18, 19, 20, 99]), st.binary(max_size=80))
def test_any_payload_is_either_a_frame_or_counted(kind, payload):
    parser = FrameParser()
    assert len(parser.feed(wrapped(kind, payload))) == 1 or parser.bad_frames


def test_byte_by_byte():
    parser, sent = FrameParser(), [replace(DATA, samples=np.full((2, 9), 0x5AA5, np.int32)), Stop(1, 2)]
    assert [frame for byte in b"".join(map(encode, sent)) for frame in parser.feed(bytes([byte]))] == sent


def test_the_hand_built_announce_is_good():
    assert FrameParser().feed(announcing())[0].rate_hz == 1000


@pytest.mark.parametrize(
    "wire",
    [
        announcing(channels=0),
        announcing(channels=1025),
        announcing(rate=float("nan")),
        announcing(rate=float("inf")),
        announcing(scale=0),
        announcing(sample_format=9),
        announcing(clock=9),
        announcing(name=b"\xff"),
        announcing(name=b"x" * 65),
        wrapped(2, struct.pack("<IIIqBBHH", 0, 0, 0, 0, 0, 1, 0, 5)),
        wrapped(2, struct.pack("<IIIqBBHH", 0, 0, 0, 0, 0, 1, 2, 5) + bytes(18)),
        wrapped(17, b"", version=2),
        wrapped(99, b""),
        wrapped(2, b"", length=MAX_FRAME_BYTES)[:16],
    ],
    ids=lambda wire: "",
)
def test_nonsense_is_a_bad_frame_at_once(wire):
    parser = FrameParser()
    assert (parser.feed(wire), parser.bad_frames) == ([], 1)


@pytest.mark.parametrize(
    "frame",
    [
        replace(DATA, samples=np.full((1, 1), 2**23)),
        replace(DATA, samples=np.full((1, 1), 0.5)),
        replace(DATA, samples=np.zeros((120, 3000), np.int32)),
        replace(DATA, samples=np.zeros((1, 0), np.int32)),
        Ack(1, 2, 2**32),
        Configure(1, 2, 0),
    ],
)
def test_what_does_not_fit_is_not_sent(frame):
    with pytest.raises(SistqcError, match="Cannot send"):
        encode(frame)


def test_the_overhead_is_as_stated():
    assert len(encode(DATA)) == DATA_OVERHEAD_BYTES + 12 * 1000 * 3


@given(u32, st.integers(-(2**31), 2**31 - 1))
def test_counters_compare_across_the_wrap(start, step):
    assert counter_difference((start + step) % 2**32, start) == step


def test_the_recorders_imports_stay_light():
    code = "import sys, firmware_bridge.links; sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
