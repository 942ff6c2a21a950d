"""Parts that stall while their process or thread lives."""

import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest

from aeronoise.results.queries import Results
from aeronoise.station import progress
from aeronoise.station.child import ChildError, run_in_child
from aeronoise.station.health.status import status
from aeronoise.station.service import Station
from ingest.delivery import DeliveryError, intake, probe, stall
from ingest.delivery.link import Endpoint, Link, LinkError
from ingest.delivery.spool import Spool
from ingest.delivery.writer import Writer
from noisecore.archive import Archive
from tests.brokers import Process, program, publish
from tests.support import AERONOISE, ROOT, free_port, make_settings, wait_until, write_config

EVENT = {"time": "2026-03-01T10:15:02+03:00", "lamax": 81.2}


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.setattr(probe, "EVERY_S", 0.1)
    return make_settings(f"[mqtt]\nport = {free_port()}", folder=tmp_path)


@pytest.fixture
def systemd(tmp_path_factory, monkeypatch):
    """The socket on which systemd would listen."""
    path = tmp_path_factory.mktemp("s") / "notify"
    monkeypatch.setenv("NOTIFY_SOCKET", str(path))
    monkeypatch.setenv("WATCHDOG_USEC", "400000")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(str(path))
        listener.settimeout(90)
        yield listener


def levels(settings):
    return sorted(Archive(settings.storage).snapshot().read("events")["lamax"])


def advice(settings):
    problems = status(Results(settings), findings=False).problems
    return " ".join(str(problem.message) for problem in problems if problem.kind == "station")


def test_the_probe_passes_spool_and_writer_and_leaves_nothing(settings, monkeypatch):
    taken, take = [], Spool.take
    monkeypatch.setattr(Spool, "take", lambda *given: taken.extend(found := take(*given)) or found)
    own_points = settings.mqtt.model_copy(update={"points": ("F001",)})
    with Station(settings.model_copy(update={"mqtt": own_points}), jobs=False) as station:
        before = Archive(settings.storage).store.list("log")
        wait_until(lambda: len(taken) > 1, "probes have reached the writer")
    assert (station.state.points, station.state.spool, station.state.restarts) == ({}, 0, {})
    assert Archive(settings.storage).store.list("log") == before


def test_a_mistyped_topic_costs_only_a_restart_of_the_broker(settings):
    with Station(settings, jobs=False) as station:
        with closing(Link(Endpoint(settings.mqtt), "typist")) as link, pytest.raises(LinkError):
            link.publish("аeronoise/v1/TEST/F001/events", b"{}")
            link.wait_for(lambda: False)
        wait_until(lambda: station.state.restarts and station.state.connected, "the broker is back")
        publish(settings, ("F001/events", EVENT))
        wait_until(lambda: levels(settings) == [81.2], "the next event is stored")
        said = wait_until(lambda: "started again at" in (text := advice(settings)) and text, "status says so")
    assert "non-Latin" in said
    assert "mqtts" not in said


def test_a_frozen_broker_is_replaced_but_not_for_a_full_disk(settings, monkeypatch):
    def no_room(*_):
        raise DeliveryError("no room")

    monkeypatch.setattr(intake, "BROKER_STALL_S", 2)
    with Station(settings, jobs=False) as station:
        with monkeypatch.context() as full:
            full.setattr(Spool, "append", no_room)
            wait_until(lambda: station.state.problems == ["no room"], "the spool has failed")
            time.sleep(3)
            assert station.state.restarts == {}
        wait_until(lambda: station.state.connected, "there is room")
        (broker,) = (each for each in psutil.Process().children() if "iotcore" in " ".join(each.cmdline()))
        broker.send_signal(signal.SIGSTOP)
        wait_until(lambda: not broker.is_running(), "the frozen broker is ended")
        wait_until(lambda: station.state.connected and not station.state.problems, "another has started")
        assert list(station.state.restarts) == ["broker"]


def test_a_hung_writer_is_replaced_and_then_left_to_the_watchdog(settings, monkeypatch, systemd):
    freed, store = threading.Event(), Writer._store
    monkeypatch.setattr(intake, "THREAD_STALL_S", 1)
    monkeypatch.setattr(intake, "MOST_HUNG_WRITERS", 1)
    monkeypatch.setattr(Writer, "_store", lambda *given: freed.wait() and store(*given))
    with Station(settings, jobs=False) as station:
        try:
            assert systemd.recv(99) == b"WATCHDOG=1"
            publish(settings, ("F001/events", EVENT))
            wait_until(lambda: "has stalled" in advice(settings), "the second writer hangs too")
            assert "Nothing is lost" in advice(settings)
            systemd.settimeout(1.5)
            with pytest.raises(TimeoutError):
                for _ in range(100):
                    systemd.recv(99)
        finally:
            freed.set()
        systemd.settimeout(90)
        assert systemd.recv(99) == b"WATCHDOG=1"
    assert (levels(settings), station.state.spool) == ([81.2], 0)


def test_time_in_which_the_watcher_did_not_run_is_no_stall(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(stall.time, "monotonic", lambda: now[0])
    patience, verdicts = stall.Patience(5), []
    for now[0], work in (
        (3600, 0),
        (7200, 0),
        (7201, 0),
        (7202, 0),
        (7203, 0),
        (7204, 0),
        (7205, 0),
        (7206, 1),
    ):
        verdicts.append(patience.spent(work))
    assert verdicts == [False] * 5 + [True, True, False]


def hangs(*_):
    threading.Event().wait()


def spins_after_proving_itself(*_):
    progress.note()
    while True:
        pass


@pytest.mark.parametrize("work", [hangs, spins_after_proving_itself])
def test_a_child_that_does_no_work_is_ended(settings, work):
    with pytest.raises(ChildError, match="did no work for 1 s"):
        run_in_child(work, settings, threading.Event(), stall_s=1)


def test_work_and_answers_are_progress(monkeypatch):
    class Refuses(BaseHTTPRequestHandler):
        pass

    monkeypatch.setattr(progress, "_progress", progress._Progress())
    progress.note()
    assert (progress.made(), progress.made()) == (True, False)
    with progress.computing():
        worker = threading.Thread(target=lambda: sum(range(5_000_000)))
        worker.start()
        worker.join()
        assert progress.made()
    progress.made()
    with HTTPServer(("127.0.0.1", 0), Refuses) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.handle_request).start()
        progress._note_if_answering(url)
        assert progress.made()
    progress._note_if_answering(url)
    assert not progress.made()


def test_no_thread_of_a_child_waits_on_standard_input():
    code = (
        "import os, threading; from ingest.delivery.lifeline import watch_parent\n"
        "ended = threading.Event(); watch_parent(ended.set)\n"
        "print(os.read(0, 1), ended.is_set(), flush=True); ended.wait()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.stdout.readline() == b"b'' False\n"
    assert child.returncode == 0


@pytest.mark.parametrize(
    "command", [["serve", "--no-web"], ["collect", "--point", "P", "--file", "absent.csv"]]
)
def test_systemd_hears_from_a_service_whose_broker_is_away(tmp_path, systemd, command):
    config = write_config(
        tmp_path, f'[mqtt]\nurl = "mqtt://127.0.0.1:{free_port()}"\n[schedule]\nenabled = false'
    )
    with Process([*AERONOISE, *command, "--config", config], tmp_path / "log", tmp_path) as service:
        heard = [systemd.recv(99) for _ in range(3)]
        assert sorted(heard) == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        assert service.terminate() == 0


def test_systemd_accepts_the_units(tmp_path):
    for unit in (ROOT / "deploy" / "systemd").iterdir():
        text = unit.read_text().replace("/opt/aeronoise/bin/aeronoise", sys.executable)
        (tmp_path / unit.name).write_text(text.replace("/usr/sbin/mosquitto", sys.executable))
        assert "time-sync" not in text and "-HUP" not in text
        assert ("WatchdogSec=" in text and "Type=notify" in text) == ("broker" not in unit.name)
    checked = subprocess.run(
        [program("systemd-analyze"), "verify", *tmp_path.iterdir()], capture_output=True, text=True
    )
    assert (checked.returncode, "aeronoise" in checked.stderr) == (0, False), checked.stderr
