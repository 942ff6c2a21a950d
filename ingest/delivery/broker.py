"""The embedded broker: rumqttd in a child process, on loopback only, since it has no access control."""

import os
import socket
import sys
from pathlib import Path

from iotcore import Broker

from ingest.delivery import DeliveryError
from ingest.delivery.topics import MAX_MESSAGE_BYTES
from noisecore.settings.station import LOOPBACK

# The broker keeps the newest segments of each subscription in memory, delivered or not.
# It passes on messages somewhat over the station's limit, so that their refusal is recorded.
_CONFIGURATION = """
id = 0

[router]
max_connections = 10000
max_outgoing_packet_count = 200
max_segment_size = {segment_bytes}
max_segment_count = 16

[v4.1]
name = "station"
listen = "{host}:{port}"
next_connection_delay_ms = 1

[v4.1.connections]
connection_timeout_ms = 60000
max_payload_size = {payload_bytes}
max_inflight_count = 100
dynamic_filters = false
"""

SEGMENT_BYTES = 4 * 2**20


def claim_port(host: str, port: int, key: str) -> socket.socket:
    """A listening socket, or an error that names the configuration key to change."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise DeliveryError(
            f"cannot listen on {host}:{port}: {cause.lower()}. "
            f"Stop whatever uses that port, or set another in {key}."
        ) from None


class EmbeddedBroker:
    def __init__(self, port: int, folder: Path, segment_bytes: int = SEGMENT_BYTES) -> None:
        with claim_port(LOOPBACK, port, "mqtt.port (mqtt.url uses a broker that is already there)") as probe:
            self.port: int = probe.getsockname()[1]
        path = folder / "broker.toml"
        text = _CONFIGURATION.format(
            host=LOOPBACK, port=self.port, segment_bytes=segment_bytes, payload_bytes=16 * MAX_MESSAGE_BYTES
        )
        # An unchanged file is left alone, so that a station can restart on a full disk.
        if not path.exists() or path.read_text(errors="replace") != text:
            path.write_text(text)
        self._broker = Broker(self.port, LOOPBACK, str(path))

    @property
    def running(self) -> bool:
        return bool(self._broker.is_running)

    def start(self) -> None:
        self.stop()
        try:
            with socket.socket() as reservation:
                if sys.platform == "linux":
                    # Until the broker listens, the system could give its port to an outgoing connection.
                    reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                    reservation.bind((LOOPBACK, self.port))
                self._broker.start(timeout=60)
        except (OSError, RuntimeError) as error:
            raise DeliveryError(f"the embedded broker did not start on port {self.port}: {error}") from error

    def stop(self) -> None:
        self._broker.stop()
