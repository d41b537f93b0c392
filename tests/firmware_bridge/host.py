"""The least host that can run a rig: it starts devices, asks for what is missing and acknowledges."""

import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from firmware_bridge.frames import COUNTER_MODULUS, Ack, Announce, Data, Resend, Start, counter_difference


def wait_for(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)
    return result


@contextmanager
def running(rig, **options):
    """Run a rig in the background, and give its future."""
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(rig.run, stop, **options)
        try:
            yield future
        finally:
            stop.set()
            future.result()


class Host:
    def __init__(self, *links):
        self.links = links
        self.starts = True
        self.acknowledges = True
        self.announced = {}
        self.arrivals = defaultdict(list)
        self.frames = defaultdict(dict)
        self._expected = {}
        self._asked = set()

    def step(self):
        for link in self.links:
            for frame in link.receive():
                self._take(link, frame)

    def until(self, condition):
        wait_for(lambda: self.step() or condition())

    def samples(self, device_id):
        """The first frame and all the samples of a device that had one run."""
        (frames,) = (held for (device, _), held in self.frames.items() if device == device_id and held)
        ordered = sorted(frames.values(), key=lambda frame: frame.time_ns)
        return ordered[0], np.hstack([frame.samples for frame in ordered])

    def _take(self, link, frame):
        key = frame.device_id, frame.run
        if isinstance(frame, Announce):
            self.announced[frame.device_id] = frame
            if self.starts and not frame.running:
                link.send(Start(*key))
        if isinstance(frame, Data):
            self.arrivals[frame.device_id].append(frame.sequence)
            self.frames[key][frame.sequence] = frame
        expected = self._expected.get(key, frame.oldest_sequence)
        if counter_difference(frame.oldest_sequence, expected) > 0:
            expected = frame.oldest_sequence
        while expected in self.frames[key]:
            expected = (expected + 1) % COUNTER_MODULUS
        self._expected[key] = expected
        ahead = counter_difference(
            frame.sequence if isinstance(frame, Data) else frame.next_sequence, expected
        )
        if self.acknowledges:
            link.send(Ack(*key, expected))
            if ahead > 0 and (key, expected) not in self._asked:
                self._asked.add((key, expected))
                link.send(Resend(*key, expected, ahead))
