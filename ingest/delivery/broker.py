"""The embedded broker: rumqttd in a child process, on loopback only, since it has no access control."""

import os
import random
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from iotcore.broker import port_in_use

from ingest.delivery import DeliveryError
from ingest.delivery.lifeline import start_child
from ingest.delivery.topics import MAX_MESSAGE_BYTES
from noisecore.language import msg
from noisecore.settings.station import LOOPBACK

# The broker keeps the newest segments of each subscription in memory, delivered or not.
# It passes on messages somewhat over the station's limit, so that their refusal is recorded.
_CONFIGURATION = """
id = 0

[router]
max_connections = 10000
max_outgoing_packet_count = 200
max_segment_size = 4194304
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

# It ends when its input closes, as it does however the station ends. rumqttd logs each packet as an error.
_MAIN = """
import logging, os, sys, iotcore
from ingest.delivery.lifeline import watch_parent
logging.disable()
watch_parent(lambda: os._exit(0))
iotcore.Broker(config_path=sys.argv[1]).run_forever()
"""

START_WAIT_S = 60


def claim_port(host: str, port: int, key: str) -> socket.socket:
    """A listening socket, or an error that names the configuration key to change."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno).lower() if error.errno and error.errno > 0 else msg("unknown host")
        raise DeliveryError(
            msg(
                "cannot listen on {host}:{port}: {reason}. Stop whatever "
                "uses that port, or set another in {key}.",
                host=host,
                port=port,
                reason=cause,
                key=key,
            )
        ) from None


def free_ports(count: int) -> list[int]:
    """Ports to listen on later. They lie below those that the system gives to outgoing connections."""
    found: list[int] = []
    for port in random.SystemRandom().sample(range(20_000, 32_000), 1000):
        with suppress(OSError), socket.create_server((LOOPBACK, port)):
            found.append(port)
        if len(found) == count:
            return found
    raise DeliveryError(msg("no free port was found on {host}", host=LOOPBACK))


class EmbeddedBroker:
    def __init__(self, port: int, folder: Path) -> None:
        with claim_port(
            LOOPBACK, port, msg("mqtt.port (mqtt.url uses a broker that is already there)")
        ) as probe:
            self.port: int = probe.getsockname()[1]
        path = folder / "broker.toml"
        text = _CONFIGURATION.format(host=LOOPBACK, port=self.port, payload_bytes=16 * MAX_MESSAGE_BYTES)
        # An unchanged file is left alone, so that a station can restart on a full disk.
        if not path.exists() or path.read_text(errors="replace") != text:
            path.write_text(text)
        self._path = path
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        self.stop()
        deadline = time.monotonic() + START_WAIT_S
        try:
            with socket.socket() as reservation:
                if sys.platform == "linux":
                    # Until the broker listens, the system could give its port to an outgoing connection.
                    reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                    reservation.bind((LOOPBACK, self.port))
                self._process = start_child(_MAIN, [str(self._path)])
                while not port_in_use(self.port):
                    if not self.running or time.monotonic() > deadline:
                        raise OSError(msg("it never began to listen"))
                    time.sleep(0.02)
        except OSError as error:
            raise DeliveryError(
                msg("the embedded broker did not start on port {port}: {error}", port=self.port, error=error)
            ) from error

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            process.communicate()
