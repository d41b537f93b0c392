"""Frames to and from bytes, as laid out in docs/protocol.md."""

import binascii
import math
import struct
import zlib
from dataclasses import astuple

from firmware_bridge.frames.messages import (
    Ack,
    Announce,
    ClockSource,
    Configure,
    Data,
    Frame,
    Resend,
    SampleFormat,
    Start,
    Stop,
)
from firmware_bridge.frames.samples import pack_samples, unpack_samples
from processing.errors import SistqcError

MAGIC = b"\xa5\x5a"
VERSION = 1
MAX_FRAME_BYTES = 2**20
MAX_CHANNELS = 1024
MAX_NAME_BYTES = 64
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 1e6

_HEADER = struct.Struct("<2sBBHII")
_ANNOUNCE = struct.Struct("<HddBBBII")
_DATA = struct.Struct("<IIIqBBHH")
_KINDS: dict[type[Frame], int] = {
    Announce: 0x01,
    Data: 0x02,
    Configure: 0x10,
    Start: 0x11,
    Stop: 0x12,
    Ack: 0x13,
    Resend: 0x14,
}
_TYPES = {kind: frame_type for frame_type, kind in _KINDS.items()}
_COMMAND_LAYOUTS: dict[type[Frame], str] = {Configure: "<d", Start: "<", Stop: "<", Ack: "<I", Resend: "<II"}

HEADER_BYTES = _HEADER.size + 2
_CRC_BYTES = 4
DATA_OVERHEAD_BYTES = HEADER_BYTES + _DATA.size + _CRC_BYTES


def encode(frame: Frame) -> bytes:
    """The bytes of one frame. A frame that a parser would refuse is refused here."""
    try:
        _check(frame)
        payload = _payload(frame)
        header = _HEADER.pack(MAGIC, VERSION, _KINDS[type(frame)], frame.device_id, frame.run, len(payload))
    except (ValueError, struct.error) as error:
        raise SistqcError(
            f"Cannot send {type(frame).__name__} for device {frame.device_id}: {error}."
        ) from None
    body = header + _header_checksum(header) + payload
    return body + zlib.crc32(body).to_bytes(_CRC_BYTES, "little")


def frame_size(header: bytes) -> int | None:
    """The size of the frame that these HEADER_BYTES begin, or None if they are no acceptable header."""
    magic, version, _, _, _, length = _HEADER.unpack_from(header)
    size: int = HEADER_BYTES + length + _CRC_BYTES
    intact = header[_HEADER.size :] == _header_checksum(header[: _HEADER.size])
    return size if intact and (magic, version) == (MAGIC, VERSION) and size <= MAX_FRAME_BYTES else None


def decode(wire: bytes) -> Frame | None:
    """The frame in exactly the bytes that `frame_size` asked for, or None if it is damaged or nonsense."""
    if zlib.crc32(memoryview(wire)[:-_CRC_BYTES]) != int.from_bytes(wire[-_CRC_BYTES:], "little"):
        return None
    _, _, kind, device_id, run, _ = _HEADER.unpack_from(wire)
    if kind not in _TYPES:
        return None
    try:
        frame = _read_payload(_TYPES[kind], device_id, run, wire[HEADER_BYTES:-_CRC_BYTES])
        _check(frame)
    except (ValueError, struct.error):
        return None
    return frame


def _header_checksum(header: bytes) -> bytes:
    return binascii.crc_hqx(header, 0xFFFF).to_bytes(2, "little")


def _check(frame: Frame) -> None:
    if isinstance(frame, Announce | Configure) and not MIN_RATE_HZ <= frame.rate_hz <= MAX_RATE_HZ:
        raise ValueError(f"the rate must be from {MIN_RATE_HZ:.0f} to {MAX_RATE_HZ:.0f} Hz")
    if isinstance(frame, Announce):
        if not 1 <= frame.channels <= MAX_CHANNELS:
            raise ValueError(f"a device has 1 to {MAX_CHANNELS} channels")
        if not 0 < frame.scale < math.inf:
            raise ValueError("the scale must be positive and finite")
        if len(frame.name.encode()) > MAX_NAME_BYTES:
            raise ValueError(f"the name is longer than {MAX_NAME_BYTES} bytes")
    if isinstance(frame, Data):
        if frame.samples.ndim != 2 or frame.samples.size == 0 or len(frame.samples) > MAX_CHANNELS:
            raise ValueError(f"it must hold at least one sample of 1 to {MAX_CHANNELS} channels")
        if DATA_OVERHEAD_BYTES + frame.samples.size * frame.sample_format.width > MAX_FRAME_BYTES:
            raise ValueError(f"it is larger than {MAX_FRAME_BYTES} bytes")


def _payload(frame: Frame) -> bytes:
    if isinstance(frame, Data):
        counters = frame.sequence, frame.oldest_sequence, frame.first_sample, frame.time_ns
        fields = _DATA.pack(*counters, frame.clock, frame.sample_format, *frame.samples.shape)
        return fields + pack_samples(frame.samples, frame.sample_format)
    if isinstance(frame, Announce):
        return _ANNOUNCE.pack(*astuple(frame)[2:-1]) + frame.name.encode()
    return struct.pack(_COMMAND_LAYOUTS[type(frame)], *astuple(frame)[2:])


def _read_payload(frame_type: type[Frame], device_id: int, run: int, payload: bytes) -> Frame:
    if frame_type is Data:
        sequence, oldest, first_sample, time_ns, clock, code, channels, count = _DATA.unpack_from(payload)
        sample_format = SampleFormat(code)
        if not 0 < channels * count * sample_format.width == len(payload) - _DATA.size:
            raise ValueError("the length does not match the samples")
        samples = unpack_samples(payload[_DATA.size :], channels, sample_format)
        return Data(
            device_id,
            run,
            sequence,
            oldest,
            first_sample,
            time_ns,
            ClockSource(clock),
            sample_format,
            samples,
        )
    if frame_type is Announce:
        channels, rate_hz, scale, code, clock, running, following, oldest = _ANNOUNCE.unpack_from(payload)
        described = channels, rate_hz, scale, SampleFormat(code), ClockSource(clock)
        name = payload[_ANNOUNCE.size :].decode()
        return Announce(device_id, run, *described, bool(running), following, oldest, name)
    return frame_type(device_id, run, *struct.unpack(_COMMAND_LAYOUTS[frame_type], payload))
