"""Telling systemd that a service is ready and at work (sd_notify). Without systemd this does nothing."""

import os
import socket
import sys
import time
from contextlib import suppress


def notify(state: str) -> None:
    address = os.environ.get("NOTIFY_SOCKET")
    if address and sys.platform != "win32":
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)
            line.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)


class Watchdog:
    def __init__(self) -> None:
        period = os.environ.get("WATCHDOG_USEC", "")
        self._every_s = min(int(period) / 4e6, 5) if period.isdecimal() else 5
        self._due = 0.0

    def feed(self) -> None:
        """Call it only after work has been seen to be done, and as often as you like."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + self._every_s
            notify("WATCHDOG=1")
