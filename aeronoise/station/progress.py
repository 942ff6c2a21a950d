"""How work in a child process shows the station that it has not stalled.

Work with an end needs nothing from here: using the processor is its progress. A service calls `note`
whenever it has proved itself, and from its first call only that counts.
"""

import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import urlsplit

_LEAST_CPU_S = 0.01
_ASK_S = 5.0


class _Progress:
    def __init__(self) -> None:
        self.noted = False
        self.cpu_counts = True
        self.cpu_s = 0.0


_progress = _Progress()


def note() -> None:
    _progress.noted, _progress.cpu_counts = True, False


@contextmanager
def computing() -> Iterator[None]:
    """A step of a service that may rightly take long, such as importing a large file."""
    _progress.cpu_counts = True
    try:
        yield
    finally:
        note()


def keep_asking(url: str) -> None:
    """For a web server, given a cheap address of its own. Any answer is progress, a refusal too."""

    def ask() -> None:
        while True:
            _note_if_answering(url)
            time.sleep(_ASK_S)

    threading.Thread(target=ask, name="progress", daemon=True).start()


def _note_if_answering(url: str) -> None:
    address = urlsplit(url)
    connection = HTTPConnection(address.netloc, timeout=30)
    if address.scheme == "https":
        # The certificate names the server as others reach it, and nothing secret is sent.
        unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
        connection = HTTPSConnection(address.netloc, timeout=30, context=unchecked)
    with suppress(OSError, HTTPException), closing(connection):
        connection.request("GET", address.path or "/")
        connection.getresponse().read()
        note()


def made() -> bool:
    """Whether there was any since the last call. The calling thread's own use of the processor is none."""
    noted, _progress.noted = _progress.noted, False
    cpu_s = time.process_time() - time.thread_time()
    if computed := cpu_s - _progress.cpu_s >= _LEAST_CPU_S:
        _progress.cpu_s = cpu_s
    return noted or (computed and _progress.cpu_counts)
