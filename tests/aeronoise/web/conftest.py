from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date

import httpx
import pytest

from aeronoise.demo.simulation import simulate
from aeronoise.results.queries import Results
from aeronoise.web.server import WebServer
from tests.support import make_settings, records

WEB = "[web]\nport = 0\n"
POINT = '[[points]]\nid = "A"\nname = "<script>alert(1)</script>"\nlat = 56.0\nlon = 37.1\n'
EVENTS = [
    {
        "point": "A",
        "time": "2024-06-10 09:00",
        "lamax": 91.25,
        "sel": 100,
        "flight": "SU2",
        "aircraft_type": "B738",
    },
    {
        "point": "A",
        "time": "2024-06-10 10:00",
        "lamax": 70,
        "sel": 80,
        "flight": "=1+1",
        "aircraft_type": "<i>x",
    },
    {"point": "../#?&", "time": "2024-06-10 23:30:00.25", "lamax": 76, "sel": 85, "flight": "S7 10"},
]


@dataclass
class Served:
    results: Results
    url: str
    http: httpx.Client

    def api(self, path, **parameters):
        response = self.http.get(f"/api/v1/{path}", params=parameters or None)
        assert response.status_code == 200, response.text
        return response.json()


def start(stack, settings, tables):
    results = Results(settings)
    for kind, rows in tables.items():
        results.archive.append(kind, rows, "test")
    url = stack.enter_context(WebServer(settings)).url
    return Served(results, url, stack.enter_context(httpx.Client(base_url=url, timeout=200, trust_env=False)))


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Start a dashboard on a free loopback port. `web` adds keys to [web]."""
    monkeypatch.delenv("AERONOISE_WEB_PASSWORD", raising=False)
    with ExitStack() as stack:

        def started(web="", events=EVENTS, config=POINT):
            settings = make_settings(config + WEB + web, folder=tmp_path)
            return start(stack, settings, {"events": records("events", events)} if events else {})

        yield started


@pytest.fixture(scope="session")
def airport(tmp_path_factory):
    """A simulated airport over the turn of a month. Tests must not change it."""
    simulated = simulate(date(2024, 5, 30), date(2024, 6, 3), flights_per_day=40)
    with ExitStack() as stack:
        yield start(stack, simulated.settings(tmp_path_factory.mktemp("airport"), WEB), simulated.records)
