"""The cable between a simulated device and the host, with all that it can do to frames."""

from collections import deque

import numpy as np
import zmq

from firmware_bridge.frames import Frame, FrameParser, encode
from firmware_bridge.rig.faults import Faults
from firmware_bridge.rig.firmware import Firmware
from firmware_bridge.rig.ports import DealerPort, PtyPort, open_port

# Each kind of fault strikes one new frame in this many, and no two kinds strike the same frame.
_FAULT_CYCLE = 10
_LATE_BY_FRAMES = 3


class Line:
    """Carries one device's frames, as fast as its port takes them."""

    def __init__(self, firmware: Firmware, seed: int) -> None:
        self.faults = Faults()
        self._firmware = firmware
        self._random = np.random.default_rng([seed, 2, firmware.device.device_id])
        self._parser = FrameParser()
        self._outgoing: deque[bytes] = deque()
        self._late: dict[int, bytes] = {}
        self._count = 0
        self._replug_at = 0.0
        self._port: PtyPort | DealerPort | None = open_port(firmware.device)

    def receive(self) -> list[Frame]:
        frames = []
        while self._port is not None and (received := self._port.read()):
            frames += self._parser.feed(received)
        return frames

    def transmit(self, now: float) -> None:
        """Send until the device has no more to say or the port is full."""
        if self._port is None:
            if now < self._replug_at:
                # The device cannot tell that its cable is out.
                while self._firmware.speak(now):
                    pass
                return
            self._port = open_port(self._firmware.device)
        while self._outgoing or self._fetch(now):
            piece = self._outgoing.popleft()
            if rest := piece[self._port.write(piece) :]:
                self._outgoing.appendleft(rest)
                return

    def watch(self, poller: zmq.Poller) -> None:
        """Have a poller wake when there is something to do here."""
        if self._port is not None:
            poller.register(self._port.handle, zmq.POLLIN | (zmq.POLLOUT if self._outgoing else 0))

    def forget(self) -> None:
        """Lose what was on its way out, even in the middle of a frame."""
        self._outgoing.clear()
        self._late.clear()

    def unplug(self, until: float) -> None:
        self.close()
        self.forget()
        self._replug_at = until

    def close(self) -> None:
        if self._port is not None:
            self._port.close()
            self._port = None

    def _fetch(self, now: float) -> bool:
        while not self._outgoing and (spoken := self._firmware.speak(now)):
            frame, fresh = spoken
            self._outgoing.extend(self._garble(encode(frame)) if fresh else [encode(frame)])
        return bool(self._outgoing)

    def _garble(self, wire: bytes) -> list[bytes]:
        self._count += 1
        faults, device_id, turn = self.faults, self._firmware.device.device_id, self._count % _FAULT_CYCLE
        pieces = [wire]
        if turn == 0 and device_id in faults.line_noise:
            damaged = bytearray(wire)
            damaged[self._random.integers(len(wire))] ^= 1 << int(self._random.integers(8))
            pieces = [self._random.bytes(40) + damaged]
        elif turn == 2 and device_id in faults.dropped_frames:
            pieces = []
        elif turn == 4 and device_id in faults.split_frames:
            cut = self._random.integers(1, len(wire))
            pieces = [wire[:cut], wire[cut:]]
        elif turn == 6 and device_id in faults.repeated_frames:
            pieces = [wire, wire]
        elif turn == 8 and device_id in faults.late_frames:
            self._late[self._count + _LATE_BY_FRAMES] = pieces.pop()
        if self._count in self._late:
            pieces.append(self._late.pop(self._count))
        return pieces
