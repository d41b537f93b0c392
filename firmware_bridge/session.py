"""The host's side of the conversation with one device."""

import math
from collections import deque
from collections.abc import Mapping

from firmware_bridge.frames import Ack, Announce, Configure, Data, Resend, Start, Stop
from firmware_bridge.inbox import Inbox
from firmware_bridge.links import Link

SILENT_AFTER_S = 2.0
COMMAND_EVERY_S = 0.25
RESEND_MOST_FRAMES = 256

Delivery = tuple[Announce, Data]


class Session:
    """Configures, starts and stops a device, and delivers each of its data frames once, in order.

    `committed` maps runs that are already stored in part to their next sequence number.
    """

    def __init__(
        self, link: Link, device_id: int, channels: int, rate_hz: float, committed: Mapping[int, int]
    ) -> None:
        self.link = link
        self.announce: Announce | None = None
        self.wanted_running = True
        self._device_id, self._channels, self._rate_hz = device_id, channels, rate_hz
        self._committed = dict(committed)
        self._inbox = Inbox(0)
        self._ended_runs: deque[int] = deque(maxlen=32)
        self._heard_at = self._commanded_at = -math.inf
        self._stranger: int | None = None
        self._asked_from: int | None = None

    @property
    def next_sequence(self) -> int:
        """Every frame before this one has been delivered or given up."""
        return self._inbox.next_sequence

    @property
    def is_finished(self) -> bool:
        """Whether the device has stopped, and all that it sent has been delivered."""
        announce = self.announce
        return announce is not None and not announce.running and announce.next_sequence == self.next_sequence

    def problem(self, now: float) -> str:
        """Why no data can be expected, with the remedy; empty if all is well."""
        if self.link.problem:
            return self.link.problem
        if now - self._heard_at > SILENT_AFTER_S or self.announce is None:
            if self._stranger is not None:
                return f"Device {self._stranger} answers, not {self._device_id}. Check the cable and the id."
            return "Nothing heard. Check the device's power, its cable and the link's settings."
        if self.announce.channels != self._channels:
            return f"It has {self.announce.channels} channels, not {self._channels}. Correct the site file."
        return ""

    def poll(self, now: float) -> list[Delivery]:
        deliveries: list[Delivery] = []
        for frame in self.link.receive():
            if frame.device_id != self._device_id:
                self._stranger = frame.device_id
            elif isinstance(frame, Announce) and frame.run not in self._ended_runs:
                self._heard_at = now
                deliveries += self._hear_announce(frame)
            elif isinstance(frame, Data) and self._fits(frame):
                self._heard_at = now
                deliveries += self._delivered(self._inbox.add(frame))
        if self.announce and now - self._commanded_at >= COMMAND_EVERY_S:
            self._commanded_at = now
            self._command(self.announce)
        return deliveries

    def acknowledge(self) -> None:
        """Call this only once all that was delivered is committed."""
        if self.announce and self.announce.channels == self._channels:
            self.link.send(Ack(self._device_id, self.announce.run, self.next_sequence))

    def _fits(self, frame: Data) -> bool:
        known = self.announce
        return known is not None and frame.run == known.run and len(frame.samples) == self._channels

    def _delivered(self, frames: list[Data]) -> list[Delivery]:
        return [(self.announce, frame) for frame in frames] if self.announce else []

    def _hear_announce(self, announce: Announce) -> list[Delivery]:
        leftovers = []
        if self.announce is None or announce.run != self.announce.run:
            if self.announce:
                leftovers = self._delivered(self._inbox.drain())
                self._ended_runs.append(self.announce.run)
            self._inbox = Inbox(self._committed.pop(announce.run, announce.oldest_sequence))
        self.announce = announce
        return leftovers + self._delivered(self._inbox.give_up_before(announce.oldest_sequence))

    def _command(self, announce: Announce) -> None:
        address = (self._device_id, announce.run)
        if announce.channels != self._channels:
            return
        # Ask again only while stuck, so that frames that are on their way are not sent twice.
        if self._asked_from == self.next_sequence:
            for sequence, count in self._inbox.holes(announce.next_sequence, most=16):
                self.link.send(Resend(*address, sequence, min(count, RESEND_MOST_FRAMES)))
        self._asked_from = self.next_sequence
        rate_is_right = math.isclose(announce.rate_hz, self._rate_hz, rel_tol=1e-6)
        if announce.running:
            if not (self.wanted_running and rate_is_right):
                self.link.send(Stop(*address))
        elif self.wanted_running and self.is_finished:
            self.link.send(Start(*address) if rate_is_right else Configure(*address, self._rate_hz))
