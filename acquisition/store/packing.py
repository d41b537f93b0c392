"""Lossless compression of arrays.

A packed array is a header (a 3-character numpy type, the number of dimensions, a 32-bit size for each) and
one Zstandard frame. Integers are differenced along their last axis and zigzag-coded, so that small steps of
either sign have empty high bytes; then the bytes are grouped by significance.
"""

import struct

import numpy as np
import zstandard

from processing.arrays import Array
from processing.errors import SistqcError


def pack(array: Array) -> bytes:
    array = np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("<"))
    header = struct.pack(f"<3sB{array.ndim}I", array.dtype.str.encode(), array.ndim, *array.shape)
    if array.dtype.kind == "i":
        steps = array.copy()
        steps[..., 1:] -= array[..., :-1]  # wraps on overflow, and the sum wraps back
        array = (steps << 1) ^ (steps >> (8 * array.itemsize - 1))
    planes = array.reshape(-1).view(np.uint8).reshape(-1, array.itemsize)
    compressor = zstandard.ZstdCompressor(level=1, write_checksum=True).compressobj(array.nbytes)
    parts = [header]
    for byte in range(array.itemsize):
        # A Zstandard block for each plane, since each has statistics of its own.
        parts.append(compressor.compress(np.ascontiguousarray(planes[:, byte]).data))
        parts.append(compressor.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK))
    return b"".join([*parts, compressor.flush()])


def unpack(data: bytes) -> Array:
    try:
        code, dimensions = struct.unpack_from("<3sB", data)
        shape = struct.unpack_from(f"<{dimensions}I", data, 4)
        dtype = np.dtype(code.decode())
        plain = zstandard.ZstdDecompressor().decompress(memoryview(data)[4 + 4 * dimensions :])
        planes = np.frombuffer(plain, np.uint8).reshape(dtype.itemsize, -1)
        interleaved = np.empty(planes.shape[::-1], np.uint8)
        for byte, plane in enumerate(planes):
            interleaved[:, byte] = plane
        array: Array = interleaved.view(dtype).reshape(shape)
    except (struct.error, zstandard.ZstdError, ValueError, TypeError) as error:
        raise SistqcError("stored samples are damaged; run `sistqc verify` and use a backup") from error
    if dtype.kind == "i":
        signs = -(array & 1)
        unsigned = array.view(f"<u{dtype.itemsize}")
        unsigned >>= 1
        array ^= signs
        np.cumsum(array, axis=-1, dtype=dtype, out=array)
    return array
