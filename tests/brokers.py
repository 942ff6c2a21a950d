"""Real brokers and stations, for tests and benchmarks. Everything listens on a free loopback port."""

import os
import shutil
import socket
import subprocess
from contextlib import closing

import orjson

from ingest.delivery import accounts
from ingest.delivery.link import Endpoint, Link, new_client_id
from tests.support import AERONOISE, ROOT, free_port, unavailable, wait_until

DEPLOYED = ROOT / "deploy" / "mosquitto"


def program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    return found or unavailable(f"{name} is not installed")


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    """A program that can be started again. Its output goes to `log`."""

    def __init__(self, command, log, cwd=None):
        self.command, self.log, self.cwd = [str(word) for word in command], log, cwd
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.cwd, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )

    def kill(self):
        self.process.kill()
        self.process.wait()

    def terminate(self):
        self.process.terminate()
        return self.process.wait(120)

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_until(self, condition, what):
        wait_until(lambda: condition() or self.process.poll() is not None, what)
        assert self.process.poll() is None, self.output


class Serve(Process):
    def __init__(self, config, *options):
        super().__init__([*AERONOISE, "serve", "--config", config, *options], config.with_name("serve.log"))

    def __enter__(self):
        super().__enter__()
        try:
            self.wait_until(lambda: "Station is " in self.output, "the station has started")
        except BaseException:
            self.kill()
            raise
        return self


class Mosquitto(Process):
    """deploy/mosquitto as it stands, but for the port. `changes` replaces other whole lines of it."""

    def __init__(self, folder, changes=None):
        super().__init__([program("mosquitto"), "-c", "mosquitto.conf"], folder / "mosquitto.log", folder)
        self.folder, self.port = folder, free_port()
        program("openssl")
        script = [DEPLOYED / "make-certificates.sh", folder / "authority", folder, "127.0.0.1"]
        subprocess.run(script, check=True, capture_output=True)
        changes = {"listener": f"listener {self.port} 127.0.0.1", **(changes or {})}
        lines = (DEPLOYED / "mosquitto.conf").read_text().splitlines()
        lines = [changes.get(line.partition(" ")[0], line) for line in lines]
        if os.geteuid() == 0:
            lines.append("user root")  # Else it turns into a user who may not enter this folder.
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        self.tls = bool(changes.get("certfile", True))

    def start(self):
        super().start()
        self.wait_until(lambda: listening(self.port), "mosquitto listens")

    @property
    def address(self):
        if not self.tls:
            return f'[mqtt]\nurl = "mqtt://127.0.0.1:{self.port}"\n'
        return f'[mqtt]\nurl = "mqtts://127.0.0.1:{self.port}"\nca_file = "{self.folder}/authority/ca.crt"\n'

    def enrol(self, name, role="point"):
        """Before the start. Returns the [mqtt] table of that account."""
        file = self.folder / f"{role}-{name}.password"
        user = accounts.enrol(self.folder, "TEST", role, name, file)
        return f'{self.address}username = "{user}"\npassword_file = "{file}"\n'


def publish(settings, *messages):
    """(topic below the airport's, payload) pairs from a plain publisher; returns on the broker's word."""
    with closing(Link(Endpoint(settings.mqtt), new_client_id())) as link:
        for topic, payload in messages:
            content = payload if isinstance(payload, bytes) else orjson.dumps(payload)
            link.publish(f"aeronoise/v1/{settings.airport.icao}/{topic}", content)
            link.wait_for(lambda: len(link.unacknowledged) < 1000, 120)
        link.wait_for(lambda: not link.unacknowledged, 120)
