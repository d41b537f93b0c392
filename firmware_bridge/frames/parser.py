"""Find frames in a stream of bytes that may be split anywhere, damaged or joined midway."""

from firmware_bridge.frames.codec import HEADER_BYTES, MAGIC, decode, frame_size
from firmware_bridge.frames.messages import Frame


class FrameParser:
    """Turns bytes into frames, and holds back less than one frame of the largest size.

    `bad_frames` counts what began like a frame and was refused; `skipped_bytes`, all outside good frames.
    """

    def __init__(self) -> None:
        self.bad_frames = 0
        self.skipped_bytes = 0
        self._buffer = bytearray()
        self._searched = 1
        self._unfinished: list[tuple[int, int]] = []

    def feed(self, received: bytes) -> list[Frame]:
        """The frames that these bytes complete, in order."""
        self._buffer += received
        frames = []
        while self._find_header():
            size = self._size_at(0)
            if size is not None and size > len(self._buffer) and not self._is_cut_short():
                break
            if size is not None and (frame := self._frame_at(0, size)) is not None:
                frames.append(frame)
                self._drop(size)
            else:
                # Only the marker is passed over: a good frame may begin inside the bad one.
                self.bad_frames += 1
                self.skipped_bytes += len(MAGIC)
                self._drop(len(MAGIC))
        return frames

    def _find_header(self) -> bool:
        start = self._buffer.find(MAGIC)
        if start < 0:
            start = len(self._buffer) - self._buffer.endswith(MAGIC[:1])
        if start:
            self.skipped_bytes += start
            self._drop(start)
        return len(self._buffer) >= HEADER_BYTES

    def _is_cut_short(self) -> bool:
        """Whether a whole frame follows the unfinished one, whose rest will then never come.

        Otherwise a device that reboots within a long frame is unheard until heartbeats make up the length.
        """
        return any(self._frame_at(start, size) is not None for start, size in self._later_headers())

    def _later_headers(self) -> list[tuple[int, int]]:
        """Start and size of the complete would-be frames after the first, each given once."""
        last_start = len(self._buffer) - HEADER_BYTES
        while 0 <= (start := self._buffer.find(MAGIC, self._searched)) <= last_start:
            if (size := self._size_at(start)) is not None:
                self._unfinished.append((start, size))
            self._searched = start + 1
        self._searched = max(self._searched, last_start + 1)
        complete = [place for place in self._unfinished if sum(place) <= len(self._buffer)]
        self._unfinished = [place for place in self._unfinished if sum(place) > len(self._buffer)]
        return complete

    def _size_at(self, start: int) -> int | None:
        return frame_size(bytes(self._buffer[start : start + HEADER_BYTES]))

    def _frame_at(self, start: int, size: int) -> Frame | None:
        return (
            decode(bytes(self._buffer[start : start + size])) if start + size <= len(self._buffer) else None
        )

    def _drop(self, count: int) -> None:
        del self._buffer[:count]
        self._searched = 1
        self._unfinished = []
