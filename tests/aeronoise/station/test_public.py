import httpx
import psutil

from tests.brokers import Serve, listening
from tests.support import free_port, write_config


def test_the_station_runs_the_site_apart_at_a_low_priority_and_stops_it(tmp_path):
    port = free_port()
    tables = f"[mqtt]\nport = {free_port()}\n[schedule]\nenabled = false\n[public]\nport = {port}"
    with Serve(write_config(tmp_path, tables), "--no-web") as station:

        def first_page():
            return httpx.get(f"http://127.0.0.1:{port}", timeout=60, trust_env=False).text

        station.wait_until(lambda: listening(port), "the site listens")
        station.wait_until(lambda: "No measurements have been published" in first_page(), "it has figures")
        children = psutil.Process(station.process.pid).children()
        (server,) = [
            each for each in children if any(own.laddr.port == port for own in each.net_connections())
        ]
        assert server.nice() >= min(19, psutil.Process(station.process.pid).nice() + 5)
        assert station.terminate() == 0 and not listening(port)
