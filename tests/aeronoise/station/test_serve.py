"""The station with its embedded broker."""

import socket
import sys
from contextlib import closing

import psutil
import pytest

from aeronoise.station.service import Station
from aeronoise.station.state import read_state
from ingest.delivery.link import Endpoint, Link
from ingest.delivery.queue import RecordQueue
from ingest.delivery.spool import Spool
from ingest.delivery.topics import Topics
from ingest.delivery.uplink import Uplink
from noisecore.archive import Archive
from noisecore.errors import ArchiveError, ConfigError
from noisecore.settings import load_settings
from tests.brokers import Process, Serve, listening, publish
from tests.support import free_port, make_settings, real_data, wait_until, write_config

EVENT = {"time": "2026-03-01T10:15:02+03:00", "lamax": 81.2}


def events(count, hour=10):
    return [EVENT | {"time": f"2026-03-01T{hour}:{n // 60:02}:{n % 60:02}Z"} for n in range(count)]


def stored(settings, kind="events"):
    return Archive(settings.storage).snapshot().read(kind)


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, f"[mqtt]\nport = {free_port()}\n[web]\nport = {free_port()}")


@pytest.fixture
def settings(config):
    return load_settings(config)


def test_serve_flushes_on_sigterm_and_refuses_a_second_station(config, settings, cli):
    with Serve(config) as station:
        wait_until(lambda: listening(settings.web.port), "the dashboard listens")
        children = psutil.Process(station.process.pid).children()
        sockets = [each for child in children if child.is_running() for each in connections(child)]
        assert {each.laddr for each in sockets if each.status == "LISTEN"} == {
            ("127.0.0.1", settings.mqtt.port),
            ("127.0.0.1", settings.web.port),
        }
        assert read_state(settings).running
        second = cli("serve")
        assert (second.code, "already running" in second.err) == (1, True)
        publish(settings, *[("F001/events", event) for event in events(300)])
        assert station.terminate() == 0
    assert len(stored(settings)) == 300
    state = read_state(settings)
    assert (state.running, state.spool, list(state.points)) == (False, 0, ["F001"])
    assert not any(child.is_running() for child in children)
    assert "Traceback" not in station.output


def connections(process):
    try:
        return process.net_connections()
    except psutil.NoSuchProcess:
        return []


@pytest.mark.parametrize("key", ["mqtt", "web"])
def test_a_port_in_use_is_named(key, settings, cli):
    with socket.create_server(("127.0.0.1", getattr(settings, key).port)):
        outcome = cli("serve")
    assert outcome.code == 1
    assert f"{getattr(settings, key).port}: address already in use" in outcome.err
    assert f"{key}.port" in outcome.err
    assert not read_state(settings).running


def test_an_archive_of_a_newer_format_is_left_untouched(settings, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "archive.json").write_text('{"format": 99}')
    with pytest.raises(ArchiveError, match="format 99"):
        Station(settings).__enter__()
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["archive.json"]


def test_what_a_crash_left_in_the_spool_is_archived(settings):
    payload = b'{"time": "2026-03-01T10:15:02Z", "lamax": 81.2}'
    with Spool(settings.storage.state_folder / "spool.sqlite") as spool:
        spool.append([(1_780_000_000 * 10**6, "aeronoise/v1/TEST/F001/events", payload, len(payload))])
    with Station(settings, jobs=False):
        wait_until(lambda: len(stored(settings)) == 1, "the spool is archived")


def test_a_message_is_acknowledged_only_once_it_is_spooled(settings, monkeypatch):
    acknowledge, spooled, seen = Link.acknowledge, [], []
    append = Spool.append

    def note_append(spool, messages):
        append(spool, messages)
        spooled.extend(message[2] for message in messages)

    def note_acknowledge(link, messages):
        seen.extend(each.payload in spooled for each in messages if each.topic.endswith("events"))
        acknowledge(link, messages)

    monkeypatch.setattr(Spool, "append", note_append)
    monkeypatch.setattr(Link, "acknowledge", note_acknowledge)
    with Station(settings, jobs=False):
        publish(settings, *[("F001/events", event) for event in events(200)], ("F001/events", b" " * 2**21))
        wait_until(lambda: len(stored(settings, "refused")) == 1, "the large message is refused")
    assert seen[:200] == [True] * 200
    assert "2097152 bytes" in stored(settings, "refused")["reason"].item()


def test_the_station_announces_itself_before_it_is_ready(settings, monkeypatch):
    send, topics = Link.publish, []

    def note_publish(link, topic, *given, **options):
        send(link, topic, *given, **options)
        topics.append(topic)

    monkeypatch.setattr(Link, "publish", note_publish)
    with Station(settings, jobs=False):
        assert Topics("TEST").station in topics


def test_a_queue_waits_for_the_station_and_a_reinstalled_one_loses_nothing(settings, tmp_path):
    with RecordQueue(tmp_path / "old") as queue, Uplink(settings, queue, "F001", resend_s=1) as uplink:
        queue.put("events", "F001", [*events(3), {"lamax": 400}])
        wait_until(lambda: uplink.problem, "the uplink misses the broker")
        with Station(settings, jobs=False):
            uplink.drain(90)
    assert (uplink.tally.settled, uplink.tally.refused, len(queue)) == (4, 1, 0)
    with (
        Station(settings, jobs=False),
        RecordQueue(tmp_path / "new") as queue,
        Uplink(settings, queue, "F001") as uplink,
    ):
        queue.put("events", "F001", events(3, hour=11))
        assert queue.after(0, 1)[0].seq == 1
        uplink.drain(90)
    assert len(stored(settings)) == 6
    assert abs(read_state(settings).points["F001"].clock_offset_s or 0) <= 1


def test_only_its_own_receipt_settles_a_record_and_silence_brings_a_resend(settings, tmp_path):
    elsewhere = settings.model_copy(update={"mqtt": settings.mqtt.model_copy(update={"points": ("F002",)})})
    with (
        Station(elsewhere, jobs=False),
        closing(Link(Endpoint(settings.mqtt), "observer")) as observer,
        RecordQueue(tmp_path / "queue") as queue,
        Uplink(settings, queue, "F001", resend_s=0.2),
    ):
        observer.subscribe(["aeronoise/v1/TEST/F001/events"], qos=0)
        queue.put("events", "F001", [EVENT])
        observer.wait_for(lambda: len(observer.inbox) >= 1, 90)
        stale = {"sender": "an earlier installation", "seq": 1, "stored": 1, "repeated": 0, "refused": []}
        publish(settings, ("F001/receipts", stale), ("F001/receipts", b"[]"), ("F001/receipts", b"?"))
        observer.poll(0)
        copies = len(observer.inbox)
        observer.wait_for(lambda: len(observer.inbox) >= copies + 2, 90)
        assert len(queue) == 1


def test_a_killed_point_is_offline_by_its_last_will(config, settings, tmp_path):
    agent = (
        "import sys, time, pathlib; from noisecore import settings\n"
        "from ingest.delivery import queue, uplink\n"
        "waiting = queue.RecordQueue(pathlib.Path(sys.argv[2]))\n"
        "with uplink.Uplink(settings.load_settings(sys.argv[1]), waiting, 'F001'): time.sleep(300)"
    )

    def online():
        return getattr(read_state(settings).points.get("F001"), "online", None)

    with Station(settings, jobs=False):
        with Process([sys.executable, "-c", agent, config, tmp_path / "queue"], tmp_path / "log") as point:
            point.wait_until(lambda: online() is True, "the point is online")
        wait_until(lambda: online() is False, "the will has come")


def test_replay_reports_and_a_second_one_changes_nothing(settings, cli, tmp_path):
    (tmp_path / "events.csv").write_text(
        "point,time,lamax,flight\n"
        "F001,2026-03-01 10:15:02,81.2,SU1\n"
        "F002,2026-03-01 10:15:02.5,70,\n"
        "F001,2026-03-01 10:16:00,400,\n"
        "F/3,2026-03-01 10:17:00,75,\n"
    )
    with Station(settings, jobs=False):
        first = cli("replay", "events.csv")
        files = Archive(settings.storage).snapshot().files("events")
        second = cli("replay", "events.csv")
    assert (first.code, first.out) == (1, "2 stored, 0 repeated, 2 refused\n")
    assert "events.csv, line 4: lamax" in first.err
    assert second.out == "0 stored, 2 repeated, 2 refused\n"
    assert Archive(settings.storage).snapshot().files("events") == files
    assert stored(settings)["time"].dt.strftime("%H:%M:%S.%f").tolist() == [
        "07:15:02.000000",
        "07:15:02.500000",
    ]
    assert stored(settings, "refused")["content"].str.contains("400").sum() == 2
    assert read_state(settings).points == {}


def test_replay_without_a_station_says_so(settings, cli, tmp_path):
    (tmp_path / "events.csv").write_text("point,time,lamax\nF001,2026-03-01 10:15:02,81.2\n")
    outcome = cli("replay", "events.csv", "--timeout", "1")
    assert outcome.code == 1
    assert "no station answered" in outcome.err
    assert "aeronoise serve" in outcome.err


def test_replay_and_import_store_the_same_records(cli, tmp_path):
    file = real_data("bogota/events.csv.gz")
    settings = load_settings(write_config(tmp_path, f"[mqtt]\nport = {free_port()}", "America/Bogota"))
    with Station(settings, jobs=False):
        outcome = cli("replay", file, "--timeout", "120")
    counts = [int(word) for word in outcome.out.split() if word.isdigit()]
    assert (outcome.code, sum(counts)) == (0, 77_543)
    files = Archive(settings.storage).snapshot().files("events")
    assert cli("import", "events", file).code == 0
    assert Archive(settings.storage).snapshot().files("events") == files


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('url = "mqtts://me:hunter2@broker"', "must hold no user or password"),
        ('url = "broker:1883"', "should be like"),
        ('url = "mqtt://broker:port"', "should be like"),
        ('password = "hunter2"', "did you mean password_file"),
        ('url = "mqtt://broker"\nca_file = "ca.crt"', "is for TLS"),
        ("feeds = false", "needs points"),
        ('points = ["#"]', "without /"),
    ],
)
def test_a_bad_broker_setting_names_the_mend_and_no_secret(table, expected):
    with pytest.raises(ConfigError, match=expected) as error:
        make_settings(f"[mqtt]\n{table}")
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_password_comes_from_a_file_or_the_environment(encoding, tmp_path, monkeypatch):
    monkeypatch.delenv("AERONOISE_MQTT_PASSWORD", raising=False)
    mqtt = make_settings('[mqtt]\nusername = "me"\npassword_file = "password"', folder=tmp_path).mqtt
    with pytest.raises(ConfigError, match="password_file: cannot read"):
        Endpoint(mqtt)
    (tmp_path / "password").write_bytes("from the file\r\n".encode(encoding))
    assert Endpoint(mqtt).password == "from the file"
    monkeypatch.setenv("AERONOISE_MQTT_PASSWORD", "from the environment")
    assert Endpoint(mqtt).password == "from the environment"
