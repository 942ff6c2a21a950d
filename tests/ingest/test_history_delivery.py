"""The time history and the live level on their way to a real station."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from aeronoise.results.queries import Results
from aeronoise.station.health.status import status
from aeronoise.station.service import Station
from aeronoise.station.state import read_state
from ingest.delivery import accounts, messages
from ingest.delivery.live import read_live
from ingest.delivery.queue import RecordQueue
from ingest.delivery.replay import replay_file
from ingest.delivery.uplink import WINDOW_BATCHES, Uplink
from noisecore.archive import Archive
from noisecore.archive.history import read_history, read_spectrogram
from noisecore.records.seconds import history_blocks
from noisecore.settings import load_settings
from noisecore.settings.imports import Profile
from tests.brokers import Mosquitto, publish
from tests.support import free_port, make_results, make_settings, wait_until, write_config

START = pd.Timestamp("2026-03-01 10:00Z")
HOUR = pd.Timedelta(hours=1)


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    config = write_config(tmp_path_factory.mktemp("station"), f"[mqtt]\nport = {free_port()}")
    with Station(load_settings(config), jobs=False) as station:
        yield station.settings


def snapshot(settings):
    return Archive(settings.storage).snapshot()


def test_a_plain_sender_sends_arrays_and_is_told_what_is_wrong(settings):
    time = START.isoformat()
    wrong = {
        "impossible level": ("history", {"levels": [50, 999]}),
        "not an array of numbers": ("history", {"levels": [50, "x"]}),
        "not packed levels": ("history", {"levels": "50.1, 50.2"}),
        "levels is missing": ("history", {"levels": []}),
        "as many values": ("history", {"levels": [50, 51], "laeq": [50]}),
        "over an hour": ("history", {"levels": [50] * 3601}),
        "same number of bands": ("spectra", {"lowest_hz": 50, "levels": [[1, 2], [3]]}),
        "evenly": ("spectra", {"lowest_hz": 50, "bands": 2, "levels": [1, 2, 3]}),
        "centre of a third": ("spectra", {"lowest_hz": 70, "levels": [[1, 2]]}),
        "above 20 kHz": ("spectra", {"lowest_hz": 20000, "levels": [[1, 2]]}),
    }
    publish(
        settings,
        ("A/history", {"time": time, "levels": [41.2, None, 88]}),
        ("A/spectra", {"time": time, "lowest_hz": 800, "levels": [[30, 31.5], [None, 60]]}),
        *((f"B/{kind}", {"time": time, **record}) for kind, record in wrong.values()),
    )
    wait_until(lambda: len(snapshot(settings).read("refused")) == len(wrong), "all are refused", 20)
    for words, reason in zip(wrong, snapshot(settings).read("refused")["reason"], strict=True):
        assert words in reason
    seconds = read_history(snapshot(settings), "A", START, START + HOUR)
    assert list(zip(seconds["time"].dt.second, seconds["level"], strict=True)) == [(0, 41.2), (2, 88)]
    found = read_spectrogram(snapshot(settings), "A", START, START + HOUR)
    assert (found.hz.tolist(), found.levels[1].tolist()) == ([800, 1000], [31.5, 60])


def test_an_older_station_gets_every_event_and_the_history_waits(settings, tmp_path, monkeypatch):
    route, add_many = messages._route, messages._add_many

    def older_route(icao, topic):
        return messages.Route("history", None, "unknown") if "history" in topic else route(icao, topic)

    count = WINDOW_BATCHES + 20
    with RecordQueue(tmp_path / "queue.sqlite") as queue:
        # Each point's records are a batch, so these would fill a window that events shared.
        queue.put_all(("history", f"H{n}", {"time": START, "levels": [50]}) for n in range(count))
        with monkeypatch.context() as older:
            older.setattr(messages, "_route", older_route)
            older.setattr(
                messages, "_add_many", lambda *given: add_many(*given[:3], given[3] | {"ask": None})
            )
            with Uplink(settings, queue, "C") as uplink:
                queue.put("events", "C", [{"time": START, "lamax": 80}])
                uplink.drain(20)
        assert (len(snapshot(settings).read("events", points=["C"])), len(queue)) == (1, count)
        with Uplink(settings, queue) as uplink:
            uplink.drain(20)
    assert snapshot(settings).read("history")["point"].str.startswith("H").sum() == count


def test_a_late_receipt_from_before_a_stations_restart_does_not_make_it_seem_old(tmp_path):
    link = Mock(unacknowledged=[], inbox=[])
    with RecordQueue(tmp_path / "queue.sqlite") as queue:
        uplink = Uplink(make_settings(folder=tmp_path), queue, "C")
        uplink._takes_history = True
        queue.put("events", "C", [{"time": START, "lamax": 80}])
        uplink._fill_window(False)
        uplink._send_due(link)
        uplink._start_afresh(link)
        uplink._send_due(link)
        # The answer to the first copy, which asked nothing.
        uplink._note_history(uplink._out.popitem()[1], None)
        assert uplink._may_send_history()


def test_an_account_older_than_the_history_loses_no_event_and_is_named(tmp_path, monkeypatch):
    broker = Mosquitto(tmp_path)
    main = load_settings(write_config(tmp_path / "main", broker.enrol("main", "station")))
    with monkeypatch.context() as older:
        older.setattr(accounts, "POINT_KINDS", ("events", "heartbeats", "calibrations", "weather"))
        point = load_settings(write_config(tmp_path / "point", broker.enrol("A")))
    monkeypatch.setattr("ingest.delivery.uplink.HISTORY_WINDOW_RECORDS", 10)
    monkeypatch.setattr("ingest.delivery.uplink.UNTAKEN_HISTORY_RECORDS", 20)
    minutes = pd.date_range(START, periods=100, freq="min")
    events = iter(pd.date_range(START, periods=10_000, freq="s"))

    def named():
        queue.put("events", "A", [{"time": next(events), "lamax": 80}])
        problems = status(Results(main), findings=False).problems
        return any(each.point == "A" and "enrol" in each.message for each in problems)

    with RecordQueue(tmp_path / "queue.sqlite") as queue:
        queue.put("history", "A", [{"time": time, "levels": [50]} for time in minutes])
        with broker, Station(main, jobs=False), Uplink(point, queue, "A", resend_s=0.3) as uplink:
            wait_until(named, "the status names the point", 30)
            uplink.drain(20)
        assert len(snapshot(main).read("events")) == (next(events) - START).seconds
        assert read_state(main).points["A"].history_waits, "also once the point has stopped"
        assert len(queue) == len(queue.after(0, 100, True)) == 30
        broker.enrol("A")
        with broker, Station(main, jobs=False), Uplink(point, queue, "A", resend_s=0.3) as uplink:
            uplink.drain(20)
    assert snapshot(main).read("history")["time"].tolist() == [*minutes[:10], *minutes[80:]]


def test_the_current_level_arrives_and_goes_stale(settings, tmp_path):
    with RecordQueue(tmp_path / "queue.sqlite") as queue, Uplink(settings, queue, "L") as uplink:
        uplink.show(START.timestamp(), 61.27, None)
        live = wait_until(lambda: read_live(settings).get("L"), "the level is shown", 20)
    assert (live.level, live.fault) == (61.3, None)
    assert read_live(settings, live.time + 16) == {}


def test_an_exported_history_is_replayed_unchanged(settings, tmp_path, cli):
    levels = np.random.default_rng(1).uniform(-5, 100, 3000).round(1)
    levels[::60] = np.linspace(-9, 9, 50).round(1)
    make_results(tmp_path).archive.append("history", history_blocks("R", START, levels), "test")
    exported = tmp_path / "history.csv"
    exported.write_text(cli("sql", "FROM raw_history", "--format", "csv").out)
    assert replay_file(settings, exported, "history", Profile(), 20, print).stored == 50
    assert read_history(snapshot(settings), "R", START, START + HOUR)["level"].tolist() == levels.tolist()
