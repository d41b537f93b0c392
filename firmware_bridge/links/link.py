"""What the recorder needs of any connection to a device."""

from typing import Protocol

from firmware_bridge.frames import Frame

# One call of `receive` parses about this much at the most, so that no device can starve another.
RECEIVE_BYTES = 2**21


class Link(Protocol):
    """A connection that mends itself, and on which anything may be lost. Use it from one thread."""

    @property
    def problem(self) -> str:
        """Why the link is down now, with the remedy; empty while it is up."""

    @property
    def bad_frames(self) -> int:
        """How many damaged or nonsensical frames have been refused."""

    def receive(self) -> list[Frame]:
        """Frames that have arrived. Never blocks."""

    def send(self, frame: Frame) -> None:
        """Send a frame, or drop it if the link is down or full."""

    def close(self) -> None:
        """Release the port or address."""
