"""What a device and the host say to each other. docs/protocol.md gives the rules of the conversation."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

COUNTER_MODULUS = 2**32


def counter_difference(later: int, earlier: int) -> int:
    """How far one wrapping 32-bit counter is ahead of another; negative if it is behind."""
    half = COUNTER_MODULUS // 2
    return (later - earlier + half) % COUNTER_MODULUS - half


class SampleFormat(IntEnum):
    """How one sample is written on the wire."""

    INT16 = 1
    INT24 = 2
    INT32 = 3
    FLOAT32 = 4

    @property
    def width(self) -> int:
        """Bytes in one sample."""
        return 4 if self is SampleFormat.FLOAT32 else self.value + 1

    @property
    def full_scale(self) -> float | None:
        """The largest positive count, at which the digitizer clips; floats have none."""
        return None if self is SampleFormat.FLOAT32 else float(2 ** (8 * self.width - 1) - 1)


class ClockSource(IntEnum):
    """What timestamps count from: the device's own clock, a base shared by a wired pulse, or UTC."""

    FREE = 0
    PULSE = 1
    GPS = 2


@dataclass(frozen=True)
class Announce:
    """A device's description and state, which is also its heartbeat. `scale` is volts per count."""

    device_id: int
    run: int
    channels: int
    rate_hz: float
    scale: float
    sample_format: SampleFormat
    clock: ClockSource
    running: bool
    next_sequence: int
    oldest_sequence: int
    name: str


@dataclass(frozen=True, eq=False)
class Data:
    """Samples as [channels, n], int32 or float32; `time_ns` is the time of the first."""

    device_id: int
    run: int
    sequence: int
    oldest_sequence: int
    first_sample: int
    time_ns: int
    clock: ClockSource
    sample_format: SampleFormat
    samples: NDArray[Any]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Data)
            and {**vars(self), "samples": None} == {**vars(other), "samples": None}
            and np.array_equal(self.samples, other.samples, equal_nan=True)
        )


@dataclass(frozen=True)
class Configure:
    """Set the sample rate of a stopped device."""

    device_id: int
    run: int
    rate_hz: float


@dataclass(frozen=True)
class Start:
    """Begin a new run, if stopped and everything sent has been acknowledged."""

    device_id: int
    run: int


@dataclass(frozen=True)
class Stop:
    """Stop sampling; what is unacknowledged is still resent."""

    device_id: int
    run: int


@dataclass(frozen=True)
class Ack:
    """Every frame before `next_sequence` is committed, or given up as lost."""

    device_id: int
    run: int
    next_sequence: int


@dataclass(frozen=True)
class Resend:
    """Send `count` frames again, beginning with `sequence`."""

    device_id: int
    run: int
    sequence: int
    count: int


Frame = Announce | Data | Configure | Start | Stop | Ack | Resend
