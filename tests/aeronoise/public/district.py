"""A small airport with things planted in it that the public must never see."""

from contextlib import contextmanager
from dataclasses import dataclass
from html.parser import HTMLParser

import httpx
import numpy as np
import pandas as pd

from aeronoise.public.content.figures import work_out
from aeronoise.public.server import PublicServer
from aeronoise.results.queries import Results
from noisecore.settings import load_settings
from tests.support import records, write_config

PLACES = """
lat = 56.0
lon = 37.0
[[runways]]
id = "09"
lat = 56.0
lon = 36.98
heading_deg = 90
length_m = 3000
[[routes]]
name = "EAST"
operation = "departure"
runway = "09"
traffic = [{ type = "A320", day = 100, night = 10 }]
[[points]]
id = "A"
name = "School <b>1</b>"
lat = 56.0
lon = 37.1
[[points]]
id = "B"
name = "Farm"
lat = 56.1
lon = 37.3
[documents]
languages = ["en"]
author = "Signe Signerova"
[web]
port = 0
[public]
port = 0
hidden_flights = ["rsd*", "RA-96016", "155C00", "SU 77"]
"""
ROOMY = "requests_per_minute = 100000\nlookups_per_minute = 100000\ncomplaints_per_hour = 1000\n"

# Minutes after 12:00 on 10 June 2024; number in the log; call sign; registration; transponder; L_Amax at A.
FLIGHTS = [
    (0, "SU12", "AFL12", "RA-73001", "151001", 80.0),
    (3, "RSD901", "RSD901", "RA-64001", "151002", 97.0),
    (6, "UT5555", "UTA5555", "RA-96016", "151003", 96.0),
    (9, "DP6666", "PBD6666", "RA-73004", "155c00", 95.0),
    (-3, "СУ-0077", "AFL77", "RA-73005", "151005", 94.0),
    (-6, "S7 1024", "SBI1024", "RA-73006", "151006", 75.0),
]
HIDDEN = {name for flight in FLIGHTS[1:5] for name in flight[1:5]} | {"IL96"}
NOON = pd.Timestamp("2024-06-10 12:00", tz="Europe/Moscow")
HOUSES = [("Berezovka", 56.001, 37.1), ("Zarechye", 56.2, 37.1)]
WHERE = {"address": "Berezovka, Sadovaya 5", "date": "2024-06-10", "clock": "12:01"}
WHO = {"name": "Ivan Zhalobin", "email": "zhalobin@example.org", "phone": "+7 912 345-67-89"}
FORM = WHERE | WHO | {"text": "The baby woke", "consent": "yes", "ticket": "t" * 32, "step": "send"}


def tables():
    """Each flight leaves eastwards at 80 m/s, climbing 5 m/s, and is over A 90 s later."""
    found = {kind: [] for kind in ("movements", "tracks", "events")}
    for minutes, number, callsign, registration, icao24, lamax in FLIGHTS:
        start = NOON + pd.Timedelta(minutes=minutes)
        kind = "IL96" if number in HIDDEN else "A320"
        logged = {"flight": number, "operation": "departure", "runway": "09", "registration": registration}
        found["movements"].append({"time": start, "aircraft_type": kind} | logged)
        found["tracks"] += [
            {"time": start + pd.Timedelta(seconds=s), "flight": callsign, "icao24": icao24, "lat": 56.0}
            | {"lon": 37.1 + (s - 90) * 80 / 62_390, "altitude_m": 5.0 * s}
            for s in range(0, 241, 5)
        ]
        heard = {"point": "A", "time": start + pd.Timedelta(seconds=90), "duration": 20}
        found["events"].append(heard | {"lamax": lamax, "sel": lamax + 10})
    # No flight data covers this one, and no configuration lists the other's point.
    found["events"].append({"point": "A", "time": NOON + pd.Timedelta(days=1), "lamax": 70, "sel": 80})
    found["events"].append({"point": "Petrov-garden", "time": NOON, "lamax": 70, "sel": 80})
    beats = pd.date_range(NOON.replace(hour=7, minute=30), periods=96, freq="30min")
    found["heartbeats"] = {"point": "A", "time": beats, "seconds": 1800.0, "laeq": np.full(len(beats), 45.0)}
    found["addresses"] = [
        {"id": town, "time": NOON, "town": town, "street": "Sadovaya", "house": "5", "lat": lat, "lon": lon}
        for town, lat, lon in HOUSES
    ]
    return found


def district(folder, public=ROOMY, timezone="Europe/Moscow"):
    """`public` adds keys to [public], and may go on with other tables."""
    results = Results(load_settings(write_config(folder, PLACES + public, timezone)))
    for kind, rows in tables().items():
        results.archive.append(kind, records(kind, rows), "test")
    return results


@dataclass
class Served:
    results: Results
    server: PublicServer
    http: httpx.Client


@contextmanager
def served(results, figures=False):
    with (
        PublicServer(results.settings, publishing=False) as server,
        httpx.Client(base_url=server.url, timeout=120, trust_env=False) as http,
    ):
        server.site.publisher.figures = work_out(results) if figures else None
        yield Served(results, server, http)


class Page(HTMLParser):
    """Its links, its words, and each form's action and the values that it would send."""

    def __init__(self, html):
        super().__init__()
        self.links, self.forms, self.options, self._words, self._area = [], [], {}, [], None
        self.feed(html)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, pairs):
        given = dict(pairs)
        self.links += [given[name] for name in ("href", "src", "data-source") if name in given]
        if tag == "form":
            self.forms.append((given.get("method", "get"), given.get("action", ""), {}))
        if tag == "textarea":
            self._area = given["name"]
        if tag == "input" and "name" in given:
            if given.get("type") in ("radio", "checkbox"):
                self.options.setdefault(given["name"], []).append(given["value"])
            if given.get("type") not in ("radio", "checkbox") or "checked" in given:
                self.forms[-1][2][given["name"]] = given.get("value", "")

    def handle_endtag(self, tag):
        self._area = None

    def handle_data(self, data):
        self._words.append(data)
        if self._area:
            self.forms[-1][2][self._area] = data
