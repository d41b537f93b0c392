"""The frames that a device holds until they are acknowledged, and the order in which it sends them."""

from dataclasses import replace
from itertools import islice

from firmware_bridge.frames import COUNTER_MODULUS, Data, counter_difference

RETRY_S = 1.0
# A silent host gets only a few frames again; one that answers gets more with each acknowledgement.
_PROBE_FRAMES = 8
_RECOVERY_FRAMES = 64


class Backlog:
    """One run's unacknowledged frames, keyed by a sequence number that does not wrap."""

    def __init__(self, first_sequence: int, capacity: int) -> None:
        self.capacity = capacity
        self._frames: dict[int, Data] = {}
        self._next = self._first_unsent = first_sequence
        self._wanted: set[int] = set()
        self._recovering = range(0)
        self._progress_at = 0.0

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def unsent(self) -> int:
        return self._next - self._first_unsent

    @property
    def next_sequence(self) -> int:
        return self._next % COUNTER_MODULUS

    @property
    def oldest_sequence(self) -> int:
        return self._oldest % COUNTER_MODULUS

    @property
    def _oldest(self) -> int:
        return next(iter(self._frames), self._next)

    def add(self, frame: Data) -> None:
        """Hold the next frame, dropping the oldest if there is no room."""
        self._frames[self._next] = frame
        self._next += 1
        if len(self._frames) > self.capacity:
            del self._frames[self._oldest]

    def skip(self) -> None:
        """Use up a sequence number on a frame that is lost for good."""
        self._next += 1

    def acknowledge(self, next_sequence: int, now: float) -> bool:
        """Let go of the frames before `next_sequence`. False if it claims frames that were never made."""
        end = self._unwrap(next_sequence)
        if end > self._next:
            return False
        if end > self._oldest:
            while self._oldest < end:
                del self._frames[self._oldest]
            self._progress_at = now
            self._recover(_RECOVERY_FRAMES)
        return True

    def request(self, sequence: int, count: int) -> None:
        """Queue those of the frames asked for that are held and have been sent before."""
        first = self._unwrap(sequence)
        self._wanted.update(range(max(first, self._oldest), min(first + count, self._first_unsent)))

    def take(self, now: float) -> tuple[Data, bool] | None:
        """The frame to send now, if any, and whether this is its first sending."""
        if self._oldest >= self._first_unsent:
            self._progress_at = now
        elif now - self._progress_at >= RETRY_S:
            self._progress_at = now
            self._recovering = range(self._oldest, self._first_unsent)
            self._recover(_PROBE_FRAMES)
        while self._wanted or self.unsent:
            fresh = not self._wanted
            sequence = self._first_unsent if fresh else min(self._wanted)
            self._first_unsent += fresh
            self._wanted.discard(sequence)
            if sequence in self._frames:
                return replace(self._frames[sequence], oldest_sequence=self.oldest_sequence), fresh
        return None

    def _recover(self, count: int) -> None:
        """Queue those of the oldest `count` frames that have not been resent since the last timeout."""
        if again := [sequence for sequence in islice(self._frames, count) if sequence in self._recovering]:
            self._wanted.update(again)
            self._recovering = range(again[-1] + 1, self._recovering.stop)

    def _unwrap(self, sequence: int) -> int:
        return self._next + counter_difference(sequence, self._next)
