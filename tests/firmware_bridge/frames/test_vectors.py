import re

import numpy as np
import pytest

from firmware_bridge.frames import (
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
    encode,
)
from tests.conftest import ROOT

ADDRESS = 7, 0x11223344


def data(sample_format, samples):
    return Data(
        *ADDRESS, 5, 3, 1000, 1_700_000_000 * 10**9, ClockSource.GPS, sample_format, np.array(samples)
    )


VECTORS = {
    "Announce": Announce(
        *ADDRESS, 2, 20_000.0, 0.5, SampleFormat.INT24, ClockSource.GPS, True, 6, 3, "chain"
    ),
    "Data INT16": data(SampleFormat.INT16, [[1, -2], [32767, -32768]]),
    "Data INT24": data(SampleFormat.INT24, [[1, -2], [8388607, -8388608]]),
    "Data INT32": data(SampleFormat.INT32, [[1, -2], [2147483647, -2147483648]]),
    "Data FLOAT32": data(SampleFormat.FLOAT32, [[1.0, -2.0], [0.5, -0.25]]),
    "Configure": Configure(*ADDRESS, 4000.0),
    "Start": Start(*ADDRESS),
    "Stop": Stop(*ADDRESS),
    "Ack": Ack(*ADDRESS, 6),
    "Resend": Resend(*ADDRESS, 3, 2),
}


@pytest.mark.parametrize("name", VECTORS)
def test_the_manuals_vector_is_what_the_codec_speaks(name):
    page = (ROOT / "docs" / "protocol.md").read_text()
    wire = bytes.fromhex(re.search(rf"^# {name}\b.*\n((?:[0-9a-f ]+\n)+)", page, re.MULTILINE)[1])
    assert encode(VECTORS[name]) == wire
    assert FrameParser().feed(wire) == [VECTORS[name]]
