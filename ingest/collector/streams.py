"""Lines from a meter that cannot be asked to repeat them: standard input, TCP and serial lines."""

import logging
import os
import queue
import socket
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import serial

from ingest.delivery.trouble import Trouble
from noisecore.errors import UsageError, system_reason
from noisecore.language import msg

log = logging.getLogger(__name__)

POLL_S = 0.25
RETRY_S = 2.0
BLOCK_BYTES = 2**16
LONGEST_LINE_BYTES = 2**12


class Source(Protocol):
    name: str
    connected: bool
    ended: bool
    # Whether the last lines were read as soon as they were written.
    live: bool

    def read(self) -> list[bytes]:
        """The next whole lines, or none after a short wait."""

    def close(self) -> None: ...


def whole_lines(data: bytes) -> tuple[list[bytes], bytes]:
    """The finished lines, and the rest. Endless noise on a line is given up as a line of its own."""
    end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
    if len(data) - end >= BLOCK_BYTES:
        end = len(data)
    return data[:end].splitlines(), data[end:]


class Pipe:
    name: str = msg("standard input")

    def __init__(self, descriptor: int) -> None:
        self.connected, self.ended, self.live = True, False, False
        self._rest = b""
        self._blocks: queue.Queue[bytes] = queue.Queue(maxsize=4)
        # Only a thread can wait on a pipe with a time limit on every system.
        threading.Thread(target=self._pump, args=(descriptor,), daemon=True).start()

    def read(self) -> list[bytes]:
        waited = self._blocks.empty()
        try:
            block = self._blocks.get(timeout=POLL_S)
        except queue.Empty:
            return []
        self.ended, self.live = not block, waited and len(block) < BLOCK_BYTES / 16
        lines, self._rest = whole_lines(self._rest + (block or b"\n"))
        return lines

    def close(self) -> None:
        self.connected = False

    def _pump(self, descriptor: int) -> None:
        with suppress(OSError):
            while block := os.read(descriptor, BLOCK_BYTES):
                self._blocks.put(block)
        self._blocks.put(b"")


class _Link(ABC):
    """A connection that is made again whenever it breaks."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.connected, self.ended, self.live = False, False, True
        self._rest = b""
        self._retry_at = 0.0
        self._trouble = Trouble(log, f"reading {name}")
        self._close: Callable[[], None] = lambda: None

    @abstractmethod
    def _open(self) -> Callable[[], None]:
        """Connect, and return what closes the connection."""

    @abstractmethod
    def _receive(self) -> bytes:
        """What has come, or nothing after a short wait. Raises OSError when the link is lost."""

    def read(self) -> list[bytes]:
        if not self.connected and time.monotonic() < self._retry_at:
            time.sleep(POLL_S)
            return []
        try:
            if not self.connected:
                self._close = self._open()
                self.connected = True
            lines, self._rest = whole_lines(self._rest + self._receive())
        except OSError as error:
            self._trouble.report(
                msg("cannot read {name}: {reason}; trying again", name=self.name, reason=system_reason(error))
            )
            self._retry_at = time.monotonic() + RETRY_S
            self.close()
            return []
        if lines:
            self._trouble.clear()
        return lines

    def close(self) -> None:
        if self.connected:
            self._close()
        # Half a line could pass for another number.
        self.connected, self._rest = False, b""


class TcpLine(_Link):
    """The meter, or its serial server, listens; the collector connects."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        host, _, port = address.rpartition(":")
        if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
            raise UsageError(
                msg(
                    '"{address}" is not an address; write it as HOST:PORT, such as meter:4001',
                    address=address,
                )
            )
        self._address = (host.strip("[]"), int(port))

    def _open(self) -> Callable[[], None]:
        self._socket = socket.create_connection(self._address, timeout=5)
        self._socket.settimeout(POLL_S)
        # A meter that loses power says no goodbye.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in (("TCP_KEEPIDLE", 20), ("TCP_KEEPINTVL", 5), ("TCP_KEEPCNT", 4)):
            if hasattr(socket, option):
                self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
        return self._socket.close

    def _receive(self) -> bytes:
        try:
            block = self._socket.recv(BLOCK_BYTES)
        except TimeoutError as error:
            if error.errno is not None:
                raise  # The keep-alive failed, which is more than a quiet moment.
            return b""
        if not block:
            raise ConnectionError(msg("the meter closed the connection"))
        return block


class SerialLine(_Link):
    """Eight data bits, no parity, one stop bit."""

    def __init__(self, device: str, baud: int) -> None:
        super().__init__(device)
        self._baud = baud

    def _open(self) -> Callable[[], None]:
        try:
            self._port = serial.Serial(self.name, self._baud, timeout=POLL_S, exclusive=True)
        except ValueError as error:
            raise UsageError(msg("cannot open {name}: {error}", name=self.name, error=error)) from error
        # The meter may be in the middle of a line; a quiet moment shows that it is not.
        for _ in range(LONGEST_LINE_BYTES):
            if self._port.read(1) in (b"", b"\r", b"\n"):
                break
        return self._port.close

    def _receive(self) -> bytes:
        return self._port.read(max(1, self._port.in_waiting))
