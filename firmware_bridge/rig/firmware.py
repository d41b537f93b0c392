"""The device's side of docs/protocol.md, with no I/O and no clock of its own."""

import secrets
from collections.abc import Iterator

from firmware_bridge.frames import (
    COUNTER_MODULUS,
    Ack,
    Announce,
    Configure,
    Data,
    Frame,
    Resend,
    Start,
    Stop,
)
from firmware_bridge.rig.backlog import Backlog
from firmware_bridge.rig.digitizer import Digitizer
from firmware_bridge.rig.settings import RigDevice

HEARTBEAT_S = 0.25
FRAME_S = 0.05
_FRAME_BYTES = 2**19
_FRAME_SAMPLES = 2**16 - 1


class Firmware:
    """`now` is real time, for heartbeats and resending; `time_s` is the rig's, for sampling."""

    def __init__(self, device: RigDevice, digitizer: Digitizer) -> None:
        self.device = device
        self.digitizer = digitizer
        # Frames that begin in this span of the rig's time are never sent.
        self.lost_s = (0.0, 0.0)
        self.boot()

    def boot(self) -> None:
        """Come up stopped, with the configuration and all held frames forgotten."""
        self.digitizer.set_rate(self.device.rate_hz)
        self.running = False
        self._begin_run(0.0)

    @property
    def frame_s(self) -> float:
        return self._frame_samples * self.digitizer.period_s

    @property
    def sent_until_s(self) -> float:
        """The rig's time up to which every frame has had its first sending."""
        return self.digitizer.time_of(self._sample - self.backlog.unsent * self._frame_samples)

    def obey(self, frame: Frame, time_s: float, now: float) -> bool:
        """Act on a frame from the host, and say whether it was meant for this run and made sense."""
        if (frame.device_id, frame.run) != (self.device.device_id, self.run):
            return False
        match frame:
            case Ack():
                return self.backlog.acknowledge(frame.next_sequence, now)
            case Resend():
                self.backlog.request(frame.sequence, frame.count)
            case Configure() if not self.running:
                self.digitizer.set_rate(frame.rate_hz)
                self._announce_at = 0.0
            case Start() if not self.running and not self.backlog:
                self.running = True
                self._begin_run(time_s)
            case Stop() if self.running:
                self.running = False
                self._announce_at = 0.0
            case _:
                return False
        return True

    def sample(self, time_s: float) -> Iterator[Data]:
        """Make and hold every frame that is complete by `time_s`."""
        device, digitizer = self.device, self.digitizer
        while self.running and digitizer.time_of(self._sample + self._frame_samples) <= time_s:
            frame = Data(
                device.device_id,
                self.run,
                self.backlog.next_sequence,
                self.backlog.oldest_sequence,
                (device.first_sample + self._sample - self._run_start) % COUNTER_MODULUS,
                digitizer.timestamp_ns(self._sample),
                device.clock,
                device.sample_format,
                digitizer.read(self._sample, self._frame_samples),
            )
            if self.lost_s[0] <= digitizer.time_of(self._sample) < self.lost_s[1]:
                self.backlog.skip()
            else:
                self.backlog.add(frame)
            self._sample += self._frame_samples
            yield frame

    def speak(self, now: float) -> tuple[Frame, bool] | None:
        """The frame to put on a free line, if any, and whether it holds samples never sent before."""
        if now < self._announce_at:
            return self.backlog.take(now)
        self._announce_at = now + HEARTBEAT_S
        device, backlog = self.device, self.backlog
        announce = Announce(
            device.device_id,
            self.run,
            device.channels,
            self.digitizer.rate_hz,
            self.digitizer.scale,
            device.sample_format,
            device.clock,
            self.running,
            backlog.next_sequence,
            backlog.oldest_sequence,
            "simulated chain" if device.receiver_rows else "simulated pilot",
        )
        return announce, False

    def _begin_run(self, time_s: float) -> None:
        # Not seeded: a rig that is started again must not repeat a run that the host has stored.
        self.run = secrets.randbits(32)
        fitting = _FRAME_BYTES // (self.device.channels * self.device.sample_format.width)
        self._frame_samples = max(1, min(round(FRAME_S * self.digitizer.rate_hz), fitting, _FRAME_SAMPLES))
        self._sample = self._run_start = self.digitizer.sample_after(time_s)
        self.backlog = Backlog(self.device.first_sequence, max(4, round(self.device.buffer_s / self.frame_s)))
        self._announce_at = 0.0
