"""The loop that runs the simulated source and devices against a real host."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack

import zmq

from firmware_bridge.frames import Ack, Data
from firmware_bridge.rig.crew import Crew
from firmware_bridge.rig.digitizer import Digitizer
from firmware_bridge.rig.firmware import FRAME_S, Firmware
from firmware_bridge.rig.line import Line
from firmware_bridge.rig.settings import RigSettings
from firmware_bridge.rig.sweep import SweepTruth

# Above real speed, the rig keeps at most this far ahead of acknowledgements, and of its slowest port.
_LEAD_S = 20.0
_LEAD_FRAMES = 4
_IDLE_S = 0.02


class Rig:
    """A simulated source and its digitizers, which a host cannot tell from hardware."""

    def __init__(self, settings: RigSettings) -> None:
        self.settings = settings

    def run(
        self,
        stop: threading.Event | None = None,
        on_sweep: Callable[[SweepTruth], None] | None = None,
        linger: bool = False,
        on_frame: Callable[[Data], None] | None = None,
        on_ack: Callable[[Ack], None] | None = None,
    ) -> None:
        """Shoot every shot and return once all is acknowledged or, with `linger`, once `stop` is set.

        `on_sweep` is called when a sweep's listening time has been sent; `on_frame` once for every frame
        made, before it is sent, even if it is then lost; `on_ack` for every acknowledgement that is accepted.
        """
        stop = stop or threading.Event()
        epoch_ns = time.time_ns()
        pace = _Pace()
        with ExitStack() as ports:
            stations = []
            for device in self.settings.devices:
                firmware = Firmware(device, Digitizer(self.settings, device, epoch_ns))
                line = Line(firmware, self.settings.seed)
                ports.callback(line.close)
                stations.append((firmware, line))
            crew = Crew(self.settings, stations, epoch_ns)
            devices = [firmware for firmware, _ in stations]
            while not stop.is_set():
                now = time.monotonic()
                for firmware, line in stations:
                    _serve(firmware, line, pace.time_s, now, on_frame, on_ack)
                crew.work(pace.time_s, now)
                for truth in crew.newly_sent():
                    if on_sweep:
                        on_sweep(truth)
                draining = crew.finished and not linger
                if draining and not any(firmware.backlog for firmware in devices):
                    return
                speed = self.settings.speed or math.inf
                held_up = draining or (speed > 1 and any(map(_is_far_ahead, devices)))
                if crew.finished or not all(firmware.running for firmware in devices):
                    speed = min(speed, 1)
                _wait(stations, pace.advance(0 if held_up else speed))


class _Pace:
    """The rig's time, which moves a frame at a time and catches up after slow work."""

    def __init__(self) -> None:
        self.time_s = 0.0
        self._owed_s = 0.0
        self._last = time.monotonic()

    def advance(self, speed: float) -> float:
        """Move on at a multiple of real time, and say for how many real seconds there is nothing to do."""
        now = time.monotonic()
        self._owed_s = FRAME_S if speed == math.inf else self._owed_s + (now - self._last) * speed
        self._last = now
        if speed == 0:
            return _IDLE_S
        step = min(self._owed_s, FRAME_S)
        self.time_s += step
        self._owed_s -= step
        return 0.0 if step == FRAME_S else min(_IDLE_S, FRAME_S / speed / 4)


def _serve(
    firmware: Firmware,
    line: Line,
    time_s: float,
    now: float,
    on_frame: Callable[[Data], None] | None,
    on_ack: Callable[[Ack], None] | None,
) -> None:
    for frame in firmware.sample(time_s):
        if on_frame:
            on_frame(frame)
    for command in line.receive():
        if firmware.obey(command, time_s, now) and isinstance(command, Ack) and on_ack:
            on_ack(command)
    line.transmit(now)


def _is_far_ahead(firmware: Firmware) -> bool:
    backlog = firmware.backlog
    # Leave room for the frames that one more step can make.
    room = backlog.capacity - math.ceil(FRAME_S / firmware.frame_s)
    full = len(backlog) >= max(1, min(room, _LEAD_S / firmware.frame_s))
    return firmware.running and (full or backlog.unsent > _LEAD_FRAMES)


def _wait(stations: list[tuple[Firmware, Line]], seconds: float) -> None:
    if seconds:
        poller = zmq.Poller()
        for _, line in stations:
            line.watch(poller)
        if poller.sockets:
            poller.poll(math.ceil(seconds * 1000))
        else:
            time.sleep(seconds)
