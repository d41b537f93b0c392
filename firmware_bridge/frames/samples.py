"""Samples to and from their wire form: little-endian, all channels of one instant together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.frames.messages import SampleFormat

_WIRE_TYPES = {SampleFormat.INT16: "<i2", SampleFormat.INT32: "<i4", SampleFormat.FLOAT32: "<f4"}


def pack_samples(samples: NDArray[Any], sample_format: SampleFormat) -> bytes:
    """The wire bytes of [channels, n] samples. Raises ValueError rather than wrap or round a value."""
    limit = sample_format.full_scale
    if limit is not None and (
        samples.dtype.kind not in "iu" or int(samples.max()) > limit or int(samples.min()) < -limit - 1
    ):
        raise ValueError(f"the samples do not fit {sample_format.name}")
    if sample_format is not SampleFormat.INT24:
        return np.ascontiguousarray(samples.T, _WIRE_TYPES[sample_format]).tobytes()
    words = np.ascontiguousarray(samples.T, "<i4").reshape(-1).view(np.uint8)
    packed = np.empty(3 * samples.size, np.uint8)
    for byte in range(3):
        packed[byte::3] = words[byte::4]
    return packed.tobytes()


def unpack_samples(wire: bytes, channels: int, sample_format: SampleFormat) -> NDArray[Any]:
    """Samples as [channels, n], int32 or float32."""
    values: NDArray[Any]
    if sample_format is SampleFormat.INT24:
        # Overlapping words hold each sample in their top three bytes, so one shift extends the sign.
        values = np.ndarray((len(wire) // 3,), "<i4", b"\0" + wire, strides=(3,)) >> 8
    else:
        values = np.frombuffer(wire, _WIRE_TYPES[sample_format])
    result_type = np.float32 if sample_format is SampleFormat.FLOAT32 else np.int32
    return np.array(values.reshape(-1, channels).T, result_type, order="C")
