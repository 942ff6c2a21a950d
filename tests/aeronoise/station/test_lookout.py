"""A violation is alerted when its flight data has come: not before, and once."""

from datetime import date

import orjson
import pandas as pd
import pytest

from aeronoise.demo.simulation import simulate
from aeronoise.results.queries import Results
from aeronoise.station import lookout
from aeronoise.station.health.alerts import send_alerts
from aeronoise.station.jobs import station_jobs
from noisecore.archive import Archive
from noisecore.archive.files import write_files
from tests.support import make_settings

DAY, SECOND = date(2024, 5, 6), pd.Timedelta(seconds=1)


@pytest.fixture(scope="module")
def flown():
    return simulate(DAY, DAY, flights_per_day=40, other_share=0, track_days=1, track_step_s=5, faults=False)


class Airport:
    """Only one flyover is over its limits. All has arrived up to two minutes before that."""

    def __init__(self, flown, folder, monkeypatch):
        self.records, self.sent, self.runs = flown.records, [], 0
        events = self.records["events"]
        self.loud = events.loc[[events["lamax"][len(events) // 2 :].idxmax()]].assign(lamax=99.0, sel=106.0)
        self.time = self.now = self.loud["time"].iloc[0]
        limits = '[[limits]]\nname = "High"\nallowances = false\nday_lamax = 95\nnight_lamax = 95'
        limits += "\nday_laeq = 90\nnight_laeq = 90"
        self.results = Results(flown.settings(folder, f'{limits}\n[alerts]\nkinds = ["exceedance"]'))
        self.results.archive.create()
        self.results.settings.storage.state_folder.mkdir(exist_ok=True)
        monkeypatch.setattr(
            "aeronoise.station.health.alerts.publish_once", lambda *given: self.sent.extend(given[2])
        )
        self.lookout = lookout.Lookout(self.results.settings, self.results.archive, self.run)
        for kind in ("events", "tracks", "movements", "weather", "heartbeats"):
            self.arrive(kind, -86400, -120)

    def run(self):
        self.runs += 1
        send_alerts(self.results.frozen(), self.now)

    def arrive(self, kind, from_s, to_s, rows=None):
        rows = self.records[kind] if rows is None else rows
        rows = rows[((rows["time"] - self.time) / SECOND).between(from_s, to_s, "left")]
        rows = rows.assign(received=self.now, origin="test", import_id=None)
        self.results.archive.log.commit(write_files(self.results.archive.store, kind, rows))

    def after(self, seconds):
        """The runs so far, and the status of each alert."""
        self.now += seconds * SECOND
        self.lookout.look(self.now)
        return self.runs, [orjson.loads(body)["details"]["status"] for body in self.sent]


@pytest.fixture
def airport(flown, tmp_path, monkeypatch):
    airport = Airport(flown, tmp_path, monkeypatch)
    assert airport.after(20) == (0, [])
    airport.arrive("events", 0, 1, airport.loud)
    return airport


def test_a_violation_waits_for_its_track_to_pass_and_is_alerted_once(airport):
    assert airport.after(2) == (0, [])
    airport.arrive("tracks", -120, -15)
    # As the jobs process and alerts may look at any moment.
    assert send_alerts(airport.results, airport.now) == 0
    airport.arrive("tracks", -15, 25)
    assert airport.after(2) == (1, ["violation"])
    airport.arrive("tracks", 25, 200)
    airport.arrive("movements", -120, 200)
    assert airport.after(2) == airport.after(400) == (1, ["violation"])
    assert send_alerts(airport.results, airport.now) == 0


def test_without_flight_data_it_is_alerted_as_unconfirmed_after_five_minutes(airport):
    assert airport.after(2) == airport.after(295) == (0, [])
    assert airport.after(5) == airport.after(5) == (1, ["unconfirmed"])


def test_a_run_is_put_off_while_runs_have_had_their_share_of_the_time(airport, monkeypatch):
    monkeypatch.setitem(globals(), "send_alerts", lambda *_: 0)
    monkeypatch.setattr(lookout, "BURST_S", 0)
    airport.arrive("tracks", -120, 25)
    assert airport.after(2) == (0, [])
    monkeypatch.setattr(lookout, "BURST_S", 1)
    assert airport.after(2) == (1, [])


@pytest.mark.parametrize(("config", "watches"), [("", True), ("[schedule]\nprocess_minutes = 5", False)])
def test_a_set_pace_of_processing_is_kept_to(tmp_path, config, watches):
    settings = make_settings(config, folder=tmp_path)
    names = [job.name for job in station_jobs(settings, Archive(settings.storage), True, None)]
    assert ("lookout" in names) is watches
