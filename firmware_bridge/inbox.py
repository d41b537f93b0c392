"""Putting the data frames of one run back in order."""

from dataclasses import dataclass, field

from firmware_bridge.frames import COUNTER_MODULUS, Data, counter_difference

MAX_WAITING_BYTES = 64 * 2**20
MAX_WAITING_FRAMES = 20_000


@dataclass
class Inbox:
    """Holds frames that come early, drops repeats, and gives up only on what the device no longer has."""

    next_sequence: int
    repeated_frames: int = 0
    _waiting: dict[int, Data] = field(default_factory=dict)
    _waiting_bytes: int = 0

    def add(self, frame: Data) -> list[Data]:
        """Take a frame, and return those that are now in order."""
        ahead = counter_difference(frame.sequence, self.next_sequence)
        has_room = self._waiting_bytes < MAX_WAITING_BYTES and len(self._waiting) < MAX_WAITING_FRAMES
        if ahead < 0 or frame.sequence in self._waiting:
            self.repeated_frames += 1
        elif ahead == 0 or has_room:
            self._waiting[frame.sequence] = frame
            self._waiting_bytes += frame.samples.nbytes
        return self.give_up_before(frame.oldest_sequence)

    def give_up_before(self, oldest_sequence: int) -> list[Data]:
        """Stop waiting for frames before the oldest that the device holds."""
        ready = []
        if counter_difference(oldest_sequence, self.next_sequence) > 0:
            passed = [s for s in self._in_order() if counter_difference(oldest_sequence, s) > 0]
            ready = [self._take(sequence) for sequence in passed]
            self.next_sequence = oldest_sequence
        while self.next_sequence in self._waiting:
            ready.append(self._take(self.next_sequence))
        return ready

    def drain(self) -> list[Data]:
        """All that is held, in order: the run is over, and its holes will never be filled."""
        return [self._take(sequence) for sequence in self._in_order()]

    def holes(self, sent_before: int, most: int) -> list[tuple[int, int]]:
        """The first missing stretches, as (sequence, count), of what was sent before a sequence number."""
        holes, expected = [], self.next_sequence
        for sequence in [*self._in_order(), sent_before]:
            if (count := counter_difference(sequence, expected)) > 0:
                holes.append((expected, count))
            if count >= 0:
                expected = (sequence + 1) % COUNTER_MODULUS
        return holes[:most]

    def _in_order(self) -> list[int]:
        return sorted(self._waiting, key=lambda sequence: counter_difference(sequence, self.next_sequence))

    def _take(self, sequence: int) -> Data:
        frame = self._waiting.pop(sequence)
        self._waiting_bytes -= frame.samples.nbytes
        self.next_sequence = (sequence + 1) % COUNTER_MODULUS
        return frame
