import json
import shutil
import threading
import traceback
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pandas as pd
import pytest

from aeronoise.results.queries import Results
from aeronoise.station.health.alerts import send_alerts
from aeronoise.station.health.status import status
from aeronoise.station.service import Station
from aeronoise.station.state import JobState, StationState, sole_station, write_state
from ingest.delivery.contacts import Contact
from ingest.delivery.link import Endpoint, Link, new_client_id
from noisecore.archive.snapshot import Snapshot
from noisecore.errors import AeronoiseError, ConfigError
from noisecore.settings import load_settings
from tests.processing.levels import test_account as week
from tests.support import free_port, make_settings, records, shared_case, write_config

NOW = pd.Timestamp("2026-03-10T12:00:00+03:00")


def ago(minutes):
    return NOW - pd.Timedelta(minutes=minutes)


def heard(minutes, online=True, offset=None):
    return Contact(ago(minutes).to_pydatetime(), online, offset)


def add(results, kind, *rows):
    results.archive.append(kind, records(kind, rows), "test")


def beats(point, minutes, **fields):
    return [{"point": point, "time": ago(minute), "seconds": 60, **fields} for minute in minutes]


def problems(found):
    return {(problem.kind, problem.point): problem.message for problem in found.problems}


def open_results(folder, extra=""):
    return Results(load_settings(write_config(folder, extra)))


def test_each_point_has_its_state_gaps_clock_and_queue(tmp_path):
    results = open_results(tmp_path, "".join(f'[[points]]\nid = "{id}"\n' for id in "ABCDEFG"))
    add(
        results,
        "heartbeats",
        *beats("A", [*range(100, 70, -1), *range(40, 0, -1)], queue=7, meter_clock_s=-10),
    )
    add(results, "heartbeats", *beats("B", range(30, 10, -1)), *beats("B", range(10, 0, -1), fault="stuck"))
    add(results, "heartbeats", *beats("C", range(120, 89, -1)))
    add(results, "events", *({"point": point, "time": ago(300), "lamax": 70} for point in "EFX"))
    contacts = {
        "A": heard(1, offset=2),
        "B": heard(1),
        "C": heard(90),
        "D": heard(2, False),
        "E": heard(300, None),
    }
    write_state(results.settings, StationState(points=contacts))
    found = status(results, NOW, findings=False)
    points = found.points.set_index("point")
    assert points["state"].tolist() == [
        "ok",
        "fault",
        "silent",
        "offline",
        "ok",
        "imported",
        "no data",
        "imported",
    ]
    assert points.loc["A", ["gaps", "gap_minutes", "clock_offset_s", "queue"]].tolist() == [1, 30, -8, 7]
    assert points.loc[["B", "C"], "gap_minutes"].tolist() == [10, 90]
    assert points.loc["X", "last_event"] == ago(300)
    assert problems(found).keys() == {
        *[("gaps", "A"), ("clock", "A"), ("fault", "B"), ("silent", "C"), ("gaps", "C")],
        *[("offline", "D"), ("unknown_point", "X")],
    }
    assert "8 s behind" in problems(found)["clock", "A"]


def test_drift_is_that_of_the_latest_check_and_certificates_warn_ahead(tmp_path):
    until = {"A": "2026-03-09", "B": "2026-03-10", "C": "2026-04-09", "D": "2026-04-10"}
    results = open_results(
        tmp_path, "".join(f'[[points]]\nid = "{p}"\ncertificate_until = {d}\n' for p, d in until.items())
    )
    checks = [("A", 10**5, 95), ("A", 10, 94.5), ("B", 10**5, 94), ("B", 10, 93.4)]
    add(
        results,
        "calibrations",
        *({"point": p, "time": ago(m), "reference": 94, "measured": x} for p, m, x in checks),
    )
    found = problems(status(results, NOW))
    assert found.keys() == {
        ("certificate", "A"),
        ("certificate", "B"),
        ("certificate", "C"),
        ("calibration", "B"),
    }
    assert "expired" in found["certificate", "A"] and "in 0 day" in found["certificate", "B"]
    assert "-0.60 dB" in found["calibration", "B"]


def test_a_new_month_reads_no_old_one_again(tmp_path, monkeypatch):
    results = open_results(tmp_path)
    add(results, "events", *({"point": "OLD", "time": f"2020-{m:02}-05", "lamax": 70} for m in range(1, 13)))
    add(results, "events", {"point": "OLD", "time": "2020-01-05", "lamax": 71})
    status(results, NOW, findings=False)
    add(results, "events", {"point": "NEW", "time": ago(5), "lamax": 70})
    read, months = Snapshot.read, []

    def noting(snapshot, table, *arguments):
        months.extend(file.month for file in snapshot.files(table))
        return read(snapshot, table, *arguments)

    monkeypatch.setattr(Snapshot, "read", noting)
    found = status(results, NOW, findings=False)
    assert (found.conflicts, found.points["point"].tolist(), months) == (1, ["NEW", "OLD"], ["2026-03"])


def test_status_names_what_was_refused_contested_or_unknown(cli, tmp_path):
    results = open_results(tmp_path)
    assert "Archive: empty" in cli("status").out
    rows = ["A,2026-03-02 10:00:07,70,ZZ99", "A,2026-03-02 10:00:07,72,ZZ99", "A,2026-03-02 11:00:07,900,"]
    Path("events.csv").write_text("\n".join(["point,time,lamax,aircraft_type", *rows]))
    cli("import", "events", "events.csv")
    add(
        results, "refused", {"time": NOW, "topic": "t", "point": "A", "reason": "not JSON\x1b[2J", "count": 3}
    )
    add(results, "heartbeats", *beats("A", [9, 8, 3]), *beats("A", [7], fault="stuck"))
    found = cli("status", "--format", "json").json
    assert [found[key] for key in ("running", "refused_messages", "refused_rows", "conflicts")] == [
        False,
        3,
        1,
        1,
    ]
    shown = cli("status").out
    assert "ZZ99 (1)" in shown and "A: not in the configuration" in shown

    def listed(what, *more):
        return cli("status", "--list", what, "--format", "json", *more).json

    sent, imported = listed("refused")
    assert (sent["count"], imported["position"]) == (3, 4) and "above 160" in imported["reason"]
    assert listed("refused", "--to", "2026-03-31") == [sent]
    assert "\x1b" not in cli("status", "--list", "refused").out
    assert [(row["used"], row["values"][:10]) for row in listed("conflicts")] == [
        (False, "lamax=70.0"),
        (True, "lamax=72.0"),
    ]
    assert [(gap["start"], gap["minutes"], gap["fault"]) for gap in listed("gaps")] == [
        (ago(8).isoformat(), 4, "stuck")
    ]
    assert listed("conflicts", "--point", "B") == listed("gaps", "--point", "B") == []


def test_a_damaged_file_is_a_problem_and_the_rest_is_still_shown(cli, tmp_path):
    add(open_results(tmp_path, '[[points]]\nid = "A"'), "events", {"point": "A", "time": NOW, "lamax": 70})
    (file,) = Path("data/raw").rglob("*.parquet")
    file.write_bytes(b"")
    found = cli("status", "--format", "json").json
    assert file.name in found["problems"][0]["message"] and found["points"][0]["point"] == "A"


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.answer == 200:
            self.server.alerts.append(alert)
            self.server.login = self.headers["Authorization"]
        self.send_response(self.server.answer)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def webhook(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.alerts, server.answer = [], 200
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("AERONOISE_WEBHOOK", f"http://me:s3cret@127.0.0.1:{server.server_port}/s3cret")
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    settings = load_settings(write_config(tmp_path_factory.mktemp("broker"), "[mqtt]\nport = 0"))
    with Station(settings, jobs=False) as station:
        yield station.settings.mqtt


@pytest.fixture
def results(tmp_path, broker, webhook):
    return open_results(tmp_path, f"[mqtt]\nport = {broker.port}\n[alerts]\nmost_at_once = 3")


def loud(minutes, lamax=90):
    return {"point": "A", "time": ago(minutes), "lamax": lamax, "sel": lamax + 5, "flight": "SU10"}


def test_an_exceedance_reaches_both_channels_once_even_if_one_fails(results, broker, webhook):
    add(results, "events", loud(5), loud(6, lamax=85), loud(60 * 24 * 5))
    with closing(Link(Endpoint(broker), new_client_id())) as link:
        link.subscribe(["aeronoise/v1/TEST/alerts"], qos=0)
        for webhook.answer in (500, 302):
            with pytest.raises(AeronoiseError, match=f"status {webhook.answer}") as failure:
                send_alerts(results, NOW)
            assert "s3cret" not in "".join(traceback.format_exception(failure.value))
        webhook.answer = 200
        add(results, "events", loud(1))
        assert [send_alerts(Results(results.settings), NOW) for _ in range(2)] == [1, 0]
        link.wait_for(lambda: len(link.inbox) >= 2)
    assert [json.loads(message.payload) for message in link.inbox] == webhook.alerts
    assert [alert["details"]["time"] for alert in webhook.alerts] == [ago(5).isoformat(), ago(1).isoformat()]
    assert (
        "A: L_Amax 90.0 dBA is over the limit of 85 at 2026-03-10 11:55, flight SU10"
        in webhook.alerts[0]["text"]
    )
    assert webhook.login == "Basic bWU6czNjcmV0"


def test_the_minutely_look_builds_nothing_and_alerts_once_processing_has(results, webhook):
    add(results, "events", loud(5))
    assert send_alerts(results, NOW, process=False) == 0
    assert results.derived.process()
    assert send_alerts(results, NOW, process=False) == 1


def test_many_at_once_make_one_alert_and_a_period_alerts_when_it_ends(results, webhook):
    add(results, "events", *(loud(minute, lamax=105) for minute in range(30)))
    assert send_alerts(results, NOW) == 1
    assert webhook.alerts[0]["details"] == {"count": 30, "points": ["A"]}
    assert [send_alerts(results, NOW + pd.Timedelta(hours=hours)) for hours in (10.9, 11, 12)] == [0, 1, 0]
    assert webhook.alerts[1]["details"]["kind"] == "laeq"


def test_silence_a_fault_and_a_failed_job_alert_once_for_each_occurrence(results, webhook):
    def check(minutes, silent_since, failing_since):
        jobs = {"process": JobState(failing_since=ago(failing_since).to_pydatetime(), error="disk full")}
        points = {"A": heard(silent_since), "B": heard(minutes)}
        started = ago(200).to_pydatetime()
        write_state(results.settings, StationState(started=started, connected=True, points=points, jobs=jobs))
        webhook.alerts.clear()
        with sole_station(results.settings):
            send_alerts(results, ago(minutes))
        return sorted(alert["kind"] for alert in webhook.alerts)

    add(results, "heartbeats", *beats("B", [300], fault="stuck"))
    # The station has only just started, so the point has had no chance to be heard.
    assert check(199, 300, 199) == ["fault", "job"]
    assert check(170, 300, 199) == ["silent"]
    add(results, "heartbeats", *beats("B", [160]))
    assert check(160, 300, 199) == []
    add(results, "heartbeats", *beats("B", [150], fault="too low"))
    assert check(100, 140, 110) == ["fault", "job", "silent"]


def test_the_webhook_gets_its_alerts_while_the_broker_is_away(tmp_path, webhook):
    results = open_results(tmp_path, f"[mqtt]\nport = {free_port()}")
    add(results, "calibrations", {"point": "A", "time": ago(5), "reference": 94, "measured": 92})
    with pytest.raises(AeronoiseError, match="alerts wait for mqtt"):
        send_alerts(results, NOW)
    assert [alert["details"] for alert in webhook.alerts] == [{"drift_db": -2}]


def test_a_bug_in_processing_holds_back_no_other_alert(results, webhook, monkeypatch):
    jobs = {"process": JobState(failing_since=NOW.to_pydatetime(), error="a bug")}
    write_state(results.settings, StationState(jobs=jobs))
    monkeypatch.setattr(Results, "exceedances", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        send_alerts(results, NOW)
    assert [alert["text"] for alert in webhook.alerts] == ["the job process failed: a bug"]


def test_a_mistyped_webhook_is_refused_without_being_quoted():
    with pytest.raises(ConfigError, match="https://") as failure:
        make_settings('[alerts]\nwebhook = "htps://example.org/s3cret"')
    assert "s3cret" not in str(failure.value)
    assert "s3cret" not in repr(make_settings('[alerts]\nwebhook = "https://example.org/s3cret"'))


def deaf_since_noon(results):
    """Its heartbeats go on while half a day of departures passes unheard."""
    add(results, "events", *week.heard(week.TIMES[week.TIMES < "2024-05-12 12:00"]))
    add(results, "movements", *week.log())
    add(results, "heartbeats", *week.hours(count=161))
    now = pd.Timestamp("2024-05-13T00:01+03:00")
    write_state(results.settings, StationState(points={"A": Contact(now.to_pydatetime(), True, None)}))
    return now


def test_a_point_that_misses_its_flights_is_a_fault_and_alerts_once(results, webhook):
    now = deaf_since_noon(results)
    found = status(results, now)
    assert "heard nothing for 12.3 h" in problems(found)["silent_point", "A"]
    assert found.points[["state", "fault"]].to_numpy().tolist() == [["fault", "silent_point"]]
    assert [send_alerts(results, now + pd.Timedelta(minutes=minutes)) for minutes in (0, 5)] == [1, 0]
    (alert,) = webhook.alerts
    assert (alert["kind"], alert["details"]) == ("silent", {"cause": "silent_point"})
    assert "since 2024-05-12 11:41" in alert["text"]
    add(results, "events", *week.heard(week.TIMES[week.TIMES == "2024-05-12 23:40"]))
    assert status(results, now).points["state"].tolist() == ["ok"]


def test_the_shared_deaf_meter_needs_attention(cli, tmp_path):
    case = shared_case("verdicts/deaf-meter")
    shutil.copy(case / "aeronoise.toml", tmp_path)
    for kind, name in (("events", "events"), ("movements", "movements"), ("heartbeats", "hb")):
        assert cli("import", kind, case / f"{name}.csv").code == 0
    assert "P1 heard nothing for 96.8 h" in cli("status").out


def test_an_alert_says_why_an_exceedance_is_unconfirmed(results, webhook):
    add(results, "events", loud(5))
    add(results, "weather", {"time": ago(5), "precipitation": True})
    assert send_alerts(results, NOW) == 1
    assert webhook.alerts[0]["text"].endswith("(unconfirmed: precipitation (§2.4))")
