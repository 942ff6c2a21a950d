"""Debian's mosquitto on the configuration in deploy/."""

import json
import signal
import stat
import subprocess
from contextlib import closing
from datetime import UTC, datetime

import pytest

from aeronoise.results.queries import Results
from aeronoise.station.health.status import status
from aeronoise.station.service import Station
from aeronoise.station.state import read_state
from ingest.delivery import DeliveryError, probe
from ingest.delivery.link import AccessError, Endpoint, Link, LinkError, publish_once
from ingest.delivery.live import read_live
from ingest.delivery.queue import RecordQueue
from ingest.delivery.replay import send_tables
from ingest.delivery.uplink import Uplink
from noisecore.archive import Archive
from tests.brokers import Mosquitto, program, publish
from tests.support import make_settings, records, wait_until, write_config

EVENT = {"time": "2026-03-01T10:15:02+03:00", "lamax": 81.2}
ACCOUNTS = {
    "main": "station",
    "F001": "point",
    "F002": "point",
    "Пост 3": "point",
    "atc": "feed",
    "duty": "alerts",
}


@pytest.fixture
def broker(tmp_path, monkeypatch):
    monkeypatch.delenv("AERONOISE_MQTT_PASSWORD", raising=False)
    broker = Mosquitto(tmp_path / "broker")
    broker.tables = {name: broker.enrol(name, role) for name, role in ACCOUNTS.items()}
    broker.as_ = lambda name: make_settings(broker.tables[name], folder=tmp_path)
    with broker:
        yield broker


def stored(settings, kind="events"):
    return Archive(settings.storage).snapshot().read(kind)


def connect(settings):
    return closing(Link(Endpoint(settings.mqtt), "test"))


def test_strangers_are_refused(broker, monkeypatch):
    with pytest.raises(AccessError, match="refused an anonymous client"):
        connect(make_settings(broker.address))
    with pytest.raises(LinkError, match="must start with mqtts"):
        connect(make_settings(f'[mqtt]\nurl = "mqtt://127.0.0.1:{broker.port}"'))
    with pytest.raises(AccessError, match="is not trusted"):
        connect(make_settings(f'[mqtt]\nurl = "mqtts://127.0.0.1:{broker.port}"'))
    monkeypatch.setenv("AERONOISE_MQTT_PASSWORD", "not-the-password")
    with pytest.raises(AccessError, match="refused user TEST-station-main") as refusal:
        Station(broker.as_("main"), jobs=False).__enter__()
    assert "not-the-password" not in str(refusal.value) + broker.output


def test_each_account_reaches_only_its_own_topics(broker, tmp_path):
    movement = {"time": EVENT["time"], "flight": "SU1", "operation": "arrival"}
    settings = broker.as_("main")
    with Station(settings, jobs=False), connect(broker.as_("F002")) as listener:
        listener.subscribe(["#"], qos=0)
        publish(broker.as_("F001"), ("F002/events", EVENT), ("movements", movement | {"flight": "SU2"}))
        publish(broker.as_("F001"), ("F002/receipts", {}), ("station", b"forged"), ("F001/events", EVENT))
        publish(broker.as_("atc"), ("F002/events", EVENT), ("movements", movement))
        publish(broker.as_("duty"), ("F002/events", EVENT))
        with (
            RecordQueue(tmp_path / "queue") as queue,
            Uplink(broker.as_("Пост 3"), queue, "Пост 3") as uplink,
        ):
            queue.put("events", "Пост 3", [EVENT])
            uplink.drain(90)
        listener.poll(0.1)
        assert [message.topic for message in listener.inbox if b"listening" not in message.payload] == []
    assert sorted(stored(settings)["point"]) == ["F001", "Пост 3"]
    assert stored(settings, "movements")["flight"].tolist() == ["SU1"]


def test_a_replay_needs_an_account_that_may_write_there(broker):
    events = records("events", [EVENT | {"point": "F001"}, EVENT | {"point": "F002"}])
    with Station(broker.as_("main"), jobs=False):
        assert send_tables(broker.as_("F001"), "events", [events[:1]]).stored == 1
        # mosquitto acknowledges what it denies; only the missing receipt tells.
        with pytest.raises(DeliveryError, match="this account may write"):
            send_tables(broker.as_("F001"), "events", [events[1:]], patience_s=1)
        tally = send_tables(broker.as_("main"), "events", [events])
    assert (tally.stored, tally.repeated) == (1, 1)


def test_alerts_reach_their_reader(broker):
    with connect(broker.as_("duty")) as reader:
        reader.subscribe(["aeronoise/v1/TEST/alerts"], qos=1)
        publish_once(broker.as_("main"), "aeronoise/v1/TEST/alerts", [b"loud"])
        reader.wait_for(lambda: bool(reader.inbox))
        assert reader.inbox[0].payload == b"loud"


def test_a_plain_publishers_backlog_outlives_station_and_broker(broker):
    settings = broker.as_("main")
    with Station(settings, jobs=False):
        pass
    # More than the 1,000 that mosquitto queues by default.
    times = [f"2026-03-01T10:{n // 60:02}:{n % 60:02}Z" for n in range(1500)]
    publish(broker.as_("F001"), *[("F001/events", EVENT | {"time": each}) for each in times])
    point = broker.as_("F002").mqtt
    login = ["-u", point.username, "-P", point.password_file.read_text().strip(), "--cafile", point.ca_file]
    message = [
        "-q",
        "1",
        "-t",
        "aeronoise/v1/TEST/F002/events",
        "-m",
        '{"time":"2026-03-01 10:15","lamax":80}',
    ]
    subprocess.run(
        [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(broker.port), *login, *message], check=True
    )
    broker.terminate()
    with Station(settings, jobs=False):
        assert "cannot reach the broker" in read_state(settings).problems[0]
        broker.start()
        wait_until(lambda: len(stored(settings)) == 1501, "the backlog is archived")


def test_stations_divide_the_points_of_one_archive_on_s3(broker, tmp_path, s3):
    def station(name, share):
        return make_settings(
            f'{broker.tables["main"]}{share}\n{s3("test")}\nlocal = "{name}"', folder=tmp_path
        )

    north, south = station("north", 'points = ["F001"]'), station("south", 'points = ["F002"]\nfeeds = false')
    events = records("events", [EVENT | {"point": "F001"}, EVENT | {"point": "F002"}])
    # The broker remembers that this station once took everything.
    with Station(station("north", ""), jobs=False):
        pass
    with Station(north, jobs=False), Station(south, jobs=False):
        assert send_tables(north, "events", [events]).stored == 2
        assert send_tables(north, "weather", [records("weather", [EVENT | {"wind_ms": 3}])]).stored == 1
        publish(north, ("F001/events", EVENT), ("F002/events", EVENT))
        wait_until(lambda: all(read_state(each).points for each in (north, south)), "both have heard")
    assert [list(read_state(each).points) for each in (north, south)] == [["F001"], ["F002"]]
    assert len(stored(north)) == 2


def test_enrol_adds_renews_and_revokes(broker, cli, tmp_path):
    write_config(tmp_path)

    def works(password):
        (tmp_path / "tried").write_text(password)
        table = f'{broker.address}username = "TEST-point-F%3A9"\npassword_file = "tried"'
        try:
            with connect(make_settings(table, folder=tmp_path)):
                return True
        except LinkError:
            return False

    def enrol(*options):
        outcome = cli("enrol", "F:9", "--broker-dir", broker.folder, "--password-file", "secret", *options)
        assert outcome.code == 0, outcome.err
        broker.process.send_signal(signal.SIGHUP)
        return outcome, (tmp_path / "secret").read_text().strip()

    outcome, first = enrol()
    assert outcome.out == 'username = "TEST-point-F%3A9"\n'
    assert first not in outcome.err + (broker.folder / "passwords").read_text()
    assert stat.S_IMODE((tmp_path / "secret").stat().st_mode) == 0o600
    wait_until(lambda: works(first), "the password works")
    _, second = enrol()
    wait_until(lambda: works(second) and not works(first), "only the new password works")
    enrol("--revoke")
    wait_until(lambda: not works(second), "the account is gone")
    assert "F:9" not in (broker.folder / "acl").read_text()
    with connect(broker.as_("F001")):
        pass
    assert "cannot stand in a topic" in cli("enrol", "#", "--broker-dir", broker.folder).err
    assert "has no mosquitto.conf" in cli("enrol", "F1", "--broker-dir", tmp_path).err


def test_enrolling_as_advised_costs_a_stopped_station_nothing(broker, cli, tmp_path):
    settings = broker.as_("main")
    write_config(tmp_path)
    with Station(settings, jobs=False):
        pass
    # A session that mosquitto has read back from its disk is the one that a reload strips of its rights.
    for minute in (1, 2):
        advice = cli("enrol", f"N{minute}", "--broker-dir", broker.folder, "--password-file", "secret").err
        assert "systemctl restart aeronoise-broker" in advice
        broker.terminate()
        broker.start()
        publish(
            broker.as_("F001"), ("F001/events", {"time": f"2026-03-01T10:0{minute}Z", "lamax": 80 + minute})
        )
    with Station(settings, jobs=False):
        wait_until(lambda: sorted(stored(settings)["lamax"]) == [81, 82], "both are archived")


def test_a_retained_message_is_stored_and_is_no_sign_of_life(broker):
    settings, point = broker.as_("main"), broker.as_("F001").mqtt
    login = ["-u", point.username, "-P", point.password_file.read_text().strip(), "--cafile", point.ca_file]

    def retain(kind, content):
        message = ["-r", "-q", "1", "-t", f"aeronoise/v1/TEST/F001/{kind}", "-m", json.dumps(content)]
        address = ["-h", "127.0.0.1", "-p", str(broker.port)]
        subprocess.run([program("mosquitto_pub"), *address, *login, *message], check=True)

    retain("heartbeats", {"time": datetime.now(UTC).isoformat(), "seconds": 60})
    retain("state", {"online": True, "level": 61})
    with Station(settings, jobs=False):
        wait_until(lambda: len(stored(settings, "heartbeats")), "the heartbeat is stored")
    assert read_live(settings) == {}
    assert status(Results(settings), findings=False).points["last_contact"].isna().tolist() == [True]
    with Station(settings, jobs=False) as station:
        retain("events", EVENT)
        wait_until(lambda: len(stored(settings)), "the event is stored")
    heard = station.state.points["F001"]
    with Station(settings, jobs=False) as station:
        pass
    assert heard.last_contact and station.state.points["F001"] == heard


@pytest.mark.parametrize("allowed", [True, False])
def test_the_probe_under_the_access_list(broker, monkeypatch, allowed):
    monkeypatch.setattr(probe, "EVERY_S", 0.1)
    monkeypatch.setattr(probe, "SILENCE_S", 30 if allowed else 0.5)
    returned, came_back = [], probe.Probe.came_back
    monkeypatch.setattr(probe.Probe, "came_back", lambda self: returned.append(came_back(self)))
    if not allowed:
        acl = broker.folder / "acl"
        acl.write_text(acl.read_text().replace("readwrite aeronoise/v1/TEST/#", "read aeronoise/v1/TEST/#"))
        broker.terminate()
        broker.start()
    settings = broker.as_("main")
    with Station(settings, jobs=False) as station:
        if allowed:
            wait_until(lambda: len(returned) > 2, "probes come back")
            assert station.state.problems == []
        else:
            wait_until(lambda: "may read and write" in str(station.state.problems), "status tells why")
            publish(broker.as_("F001"), ("F001/events", EVENT))
            wait_until(lambda: len(stored(settings)), "the station works all the same")
    assert (station.state.restarts, len(stored(settings, "refused"))) == ({}, 0)
    # Each wait is four times the last, so no run of this test is long enough for more.
    assert broker.output.count("u'TEST-station-main'") <= (1 if allowed else 5)
