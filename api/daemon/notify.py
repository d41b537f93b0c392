"""Telling systemd how the daemon is doing, by the sd_notify protocol. Without systemd it does nothing."""

import os
import socket
import time
from contextlib import suppress


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        is_ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        period = os.environ.get("WATCHDOG_USEC", "")
        self._every_s = int(period) / 4e6 if is_ours and period.isdecimal() else None
        self._fed_at = 0.0
        self._status = ""

    def send(self, message: str) -> None:
        if self._address:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender, suppress(OSError):
                sender.sendto(message.encode(), socket.MSG_DONTWAIT, self._address)

    def progress(self, status: str) -> None:
        """Call this from the recording loop alone, so that the watchdog bites when that loop sticks."""
        if status != self._status:
            self._status = status
            self.send(f"STATUS={status}")
        if self._every_s and time.monotonic() - self._fed_at >= self._every_s:
            self._fed_at = time.monotonic()
            self.send("WATCHDOG=1")
