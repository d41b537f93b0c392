"""Listening to devices without costing them data.

A device that is running, or that holds frames, is sent nothing at all: its frames belong to the daemon. An
idle one is started, and only the run so begun is ever stopped or acknowledged.
"""

import math
import time
from collections.abc import Callable

from acquisition.site import Device
from firmware_bridge.frames import Ack, Announce, Configure, Data, Start, Stop
from firmware_bridge.links import Link

ANSWER_S = 3.0
COMMAND_EVERY_S = 0.1
# Longer than two heartbeats, so that no command rests on an Announce that lay in a buffer.
SETTLE_S = 0.6
MAX_VALUES = 2**24


class Probe:
    """What one device says. `lag_s` is the least by which the computer's clock was ahead of a frame's end."""

    def __init__(self, device: Device, link: Link) -> None:
        self.device, self.link = device, link
        self.announce: Announce | None = None
        self.stranger: int | None = None
        self.frames: dict[int, Data] = {}
        self.lag_s = math.inf
        self.own_run: int | None = None
        self.is_leaving = False
        self._started_from: int | None = None
        self._command_at = math.inf
        self._values = 0

    @property
    def is_idle(self) -> bool:
        known = self.announce
        return known is not None and not known.running and known.oldest_sequence == known.next_sequence

    @property
    def has_right_rate(self) -> bool:
        known = self.announce
        return known is not None and math.isclose(known.rate_hz, self.device.rate_hz, rel_tol=1e-6)

    @property
    def is_as_found(self) -> bool:
        """Whether nothing that was started here can still be running, or holding frames."""
        if self._started_from is None:
            return True
        return self.is_idle and self.announce is not None and self.announce.run != self._started_from

    def poll(self) -> None:
        now = time.monotonic()
        for frame in self.link.receive():
            if frame.device_id != self.device.id:
                self.stranger = frame.device_id
            elif isinstance(frame, Announce):
                self._hear(frame, now)
            elif isinstance(frame, Data) and self.announce:
                self._keep(frame, self.announce)
        if self.announce and now >= self._command_at:
            self._command_at = now + COMMAND_EVERY_S
            self._command(self.announce)

    def _hear(self, announce: Announce, now: float) -> None:
        if self.announce is None:
            self._command_at = now + SETTLE_S
        elif announce.run != self.announce.run and announce.running:
            self.frames.clear()
            if self.announce.run == self._started_from:
                self.own_run = announce.run
        self.announce = announce

    def _keep(self, frame: Data, announce: Announce) -> None:
        if frame.run != announce.run or len(frame.samples) != announce.channels or self.is_leaving:
            return
        end_s = frame.time_ns * 1e-9 + frame.samples.shape[1] / announce.rate_hz
        self.lag_s = min(self.lag_s, time.time() - end_s)
        if self._values < MAX_VALUES:
            self._values += frame.samples.size
            self.frames[frame.sequence] = frame

    def _command(self, announce: Announce) -> None:
        address = (self.device.id, announce.run)
        if announce.run == self.own_run:
            if self.is_leaving:
                self.link.send(Stop(*address))
            self.link.send(Ack(*address, announce.next_sequence))
        elif self.is_idle and not self.is_leaving and self.own_run is None:
            if not self.has_right_rate:
                self.link.send(Configure(*address, self.device.rate_hz))
            elif announce.channels == self.device.channels:
                self._started_from = announce.run
                self.link.send(Start(*address))


def listen(probes: list[Probe], listen_s: float) -> None:
    """Hear all devices at once, then stop those that were started, even after Ctrl-C."""

    def poll_until(is_done: Callable[[Probe], object], most_s: float) -> None:
        deadline = time.monotonic() + most_s
        while time.monotonic() < deadline and not all(map(is_done, probes)):
            for probe in probes:
                probe.poll()
            time.sleep(0.005)

    try:
        poll_until(lambda probe: probe.announce, ANSWER_S)
        poll_until(lambda probe: probe.frames or not probe.announce, ANSWER_S)
        poll_until(lambda probe: not probe.frames, listen_s)
    finally:
        for probe in probes:
            probe.is_leaving = True
        poll_until(lambda probe: probe.is_as_found, ANSWER_S)
