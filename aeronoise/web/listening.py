"""The socket that a site listens on, and the address that it is reached by."""

import os
import socket

from noisecore.errors import AeronoiseError
from noisecore.language import Message


def listen(host: str, port: int, failure: Message) -> socket.socket:
    """`failure` is filled with the host, the port and the reason."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        raise AeronoiseError(failure.filled(host=host, port=port, reason=reason)) from None


def url_of(listener: socket.socket, host: str, scheme: str = "http") -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
