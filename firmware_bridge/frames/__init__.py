"""The wire protocol: its frames, their codec and a self-synchronising parser."""

from firmware_bridge.frames.codec import (
    DATA_OVERHEAD_BYTES,
    MAX_CHANNELS,
    MAX_FRAME_BYTES,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    encode,
)
from firmware_bridge.frames.messages import (
    COUNTER_MODULUS,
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
    counter_difference,
)
from firmware_bridge.frames.parser import FrameParser
