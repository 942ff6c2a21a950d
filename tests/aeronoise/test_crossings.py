"""The flight rules as users meet them: the command, Python, SQL, the dashboard and the documents."""

import httpx
import pandas as pd
import pyarrow.parquet as pq
import pytest

import aeronoise
from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.documents.notices import write_notices
from aeronoise.results.crossings import crossings, flight_crossings
from aeronoise.results.flights import FlightArchive
from aeronoise.results.queries import Results
from aeronoise.web.server import WebServer
from noisecore.archive import files
from noisecore.archive.sweep import Sweep
from noisecore.periods import Month
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import load_settings
from tests.aeronoise.office.documents.office import sheet, text_of
from tests.processing.flight_rules.sky import AIRPORT, NOON, climb, gate, without
from tests.support import flyover, make_results, real_data, write_config

MARCH = Month(2024, 3)
NIGHT = '[[night_rules]]\nname = "Curfew"\ntypes = ["IL76"]\n'
CONFIG = AIRPORT + gate("min_height_m = 600", name="<b>North") + NIGHT + "[web]\nport = 0\n"


def store(results, *flights):
    results.archive.append("tracks", conform(KINDS["tracks"], pd.concat(flights, ignore_index=True)), "test")


def later(hours):
    return NOON + pd.Timedelta(hours=hours)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    log = [{"time": "2024-03-06 01:12", "flight": "VDA7", "operation": "arrival", "aircraft_type": "Ил-76"}]
    results = make_results(folder, CONFIG, events=[flyover("2024-03-05 12:01:30", 95)], movements=log)
    store(
        results,
        climb("AFL1", 0.05, east=-250),
        *(climb(f"AFL{number}", start=later(number)) for number in (2, 3, 4)),
        without(climb("AFL5", start=later(5)), 70, 130),
        climb("AFL1", start=later(24)),
    )
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return Results(load_settings(folder / "aeronoise.toml"))


def test_the_command_python_and_sql_agree(cli, folder):
    config = folder / "aeronoise.toml"
    rows = cli("--config", config, "crossings", "--status", "too_low", "--format", "json").json
    assert [list(row.values())[:6] for row in rows] == [
        ["<b>North", "2024-03-05T12:01:39.900+03:00", "AFL1", 350, -250, "too_low"]
    ]
    airport = aeronoise.Airport(config)
    counts = {"kept": 4, "too_low": 1, "unknown": 1, "forbidden": 1}
    assert airport.crossings()["status"].value_counts().to_dict() == counts
    assert dict(airport.sql("SELECT status, count(*) FROM crossings GROUP BY 1").to_numpy()) == counts
    assert airport.crossings("2024-03-05", "2024-03-05", gates="Curfew")["flight"].tolist() == ["VDA7"]
    with pytest.raises(aeronoise.AeronoiseError, match="there are: <b>North, Curfew"):
        airport.crossings(gates="South")


def test_one_flights_rows(results):
    assert flight_crossings(results, "SU 001", NOON)["status"].tolist() == ["too_low"]
    assert flight_crossings(results, "AFL1", later(24))["status"].tolist() == ["kept"]
    assert flight_crossings(results, "AFL1", later(0.9)).empty


def test_the_dashboard(results):
    with (
        WebServer(results.settings) as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=100) as http,
    ):
        assert http.get("/api/v1/crossings?flight=SU1").json()["total"] == 2
        assert http.get("/api/v1/crossings?format=xlsx").content.startswith(b"PK")
        assert http.get("/api/v1/crossings?gate=South").status_code == 400
        page = http.get("/crossings?lang=en").text
    assert "80.0\u00a0%" in page and "it passed below the gate" in page
    assert "&lt;b&gt;North" in page and "<b>North" not in page


def test_with_tracks_alone_the_page_opens_on_their_month(tmp_path):
    results = make_results(tmp_path, AIRPORT + gate() + "[web]\nport = 0\n")
    store(results, climb("AFL1"))
    with WebServer(results.settings) as server:
        assert "<b>AFL1</b>" in httpx.get(f"{server.url}/crossings", trust_env=False, timeout=100).text


def test_the_bulletin_gives_each_airlines_share_and_records_the_rules(results, tmp_path):
    issue_bulletin(results, MARCH, ["en"], ["html"], out=tmp_path)
    text = text_of(next(tmp_path.glob("*.html")))
    # Wilson's interval for 4 of 5 is 0.3755 to 0.9638.
    assert "(AFL) 4 1 1 80.0 % 37.6–96.4 %" in text
    assert "(VDA) 0 1 0 0.0 % 0.0–79.3 %" in text
    assert "The track has a gap there 1" in text
    assert BulletinStore(results.archive).revisions()[0].record["settings"]["gates"][0]["min_height_m"] == 600


def test_notices_go_also_to_an_airline_with_no_noise_violation(results, tmp_path):
    write_notices(results, MARCH, tmp_path, ["en"])
    loud, late = (text_of(tmp_path / f"TEST-notice-2024-03-{code}-en.pdf") for code in ("AFL", "VDA"))
    assert "noise violations" in loud and "350 −250 600" in loud and "AFL5" not in loud
    assert "breaches of the flight rules" in late and "01:12:00 VDA7" in late and "Curfew — 1" in late
    assert len(sheet(tmp_path / "TEST-notice-2024-03-AFL-en.xlsx", "Breaches of flight rules")) == 1


def test_tracks_are_read_once_and_again_when_they_or_the_rules_change(tmp_path, monkeypatch):
    results = make_results(tmp_path, AIRPORT + gate("min_height_m = 600"))
    store(results, climb("A"))
    assert crossings(results)["status"].tolist() == ["kept"]
    results.derived.tidy(grace_s=0)
    with monkeypatch.context() as patch:
        patch.delattr(Sweep, "read")
        assert len(crossings(results)) == 1
    store(results, climb("A", 0.05))
    assert crossings(results)["status"].tolist() == ["too_low"]
    moved = make_results(tmp_path, AIRPORT + gate("min_height_m = 300\nnotify = false"))
    assert crossings(moved)["status"].tolist() == ["kept"]


def test_new_tracks_cost_their_own_dates_and_process_leaves_all_ready(cli, tmp_path, monkeypatch):
    results = make_results(tmp_path, AIRPORT + gate("min_height_m = 600"))
    store(results, climb("A"))
    cli("--config", tmp_path / "aeronoise.toml", "process")
    results.derived.tidy(grace_s=0)
    read, starts = Sweep.read, []
    monkeypatch.setattr(Sweep, "read", lambda self, *span: starts.append(span[0]) or read(self, *span))
    assert len(crossings(results)) == len(FlightArchive(results).between(NOON, later(1))) == 1 and not starts
    store(results, climb("B", 0.05, start=later(120)))
    assert crossings(results)["status"].tolist() == ["kept", "too_low"]
    assert min(starts) > later(72)


def test_a_running_date_is_redone_only_from_its_new_records(tmp_path, monkeypatch):
    monkeypatch.setattr(FlightArchive, "settled", lambda *_: False)
    results, day = make_results(tmp_path, AIRPORT), NOON.date()
    read, starts = Sweep.read, []
    monkeypatch.setattr(Sweep, "read", lambda self, *span: starts.append(span[0]) or read(self, *span))
    last = climb("C", start=later(5))
    store(results, climb("A"), climb("B", start=later(3.8)), last[:30])
    FlightArchive(results).read(day)
    store(results, last[30:], climb("D", start=later(6)))
    found = FlightArchive(results).read(day)
    assert found.flights["flight"].tolist() == list("ABCD") and starts[-1] > later(2)
    assert [found.of(row)["height_m"].max() for row in range(4)] == pytest.approx([2268] * 4, abs=1)
    assert FlightArchive(results).read(day) is found


def test_a_sweep_reads_what_the_snapshot_does(tmp_path, monkeypatch):
    write = pq.write_table
    monkeypatch.setattr(
        files.pq, "write_table", lambda *given, **more: write(*given, **more | {"row_group_size": 16})
    )
    results = make_results(tmp_path)
    store(results, climb("A"), climb("B", start=later(0.05)))
    store(results, climb("A", 0.2)[10:30])
    sweep, order = Sweep(results.snapshot(), "tracks"), ["time", "flight"]
    for minute in range(7):
        span = [later(each / 60).tz_convert("UTC") for each in (minute, minute + 1.5)]
        ours, theirs = (
            rows.sort_values(order, ignore_index=True)
            for rows in (sweep.read(*span), results.snapshot().read("tracks", *span))
        )
        assert len(ours) and ours.equals(theirs[ours.columns])


def test_real_approaches_to_paris_agree_with_the_files_own_altitudes(tmp_path):
    sent = pd.read_parquet(real_data("tracks/paris_2021-10-07.parquet"))
    sent = sent[sent["latitude"].between(48.98, 49.03) & sent["longitude"].between(2.35, 2.62)]
    sent.to_parquet(tmp_path / "tracks.parquet")
    gate = '[[gates]]\nname = "09L"\nleft = [49.0227, 2.416]\nright = [49.0147, 2.416]\nmin_height_m = 300\n'
    place = "lat = 49.0097\nlon = 2.5479\nelevation_m = 119\n"
    airport = aeronoise.Airport(write_config(tmp_path, place + gate + "both_ways = false\n", "Europe/Paris"))
    airport.import_file("tracks", tmp_path / "tracks.parquet")
    rows = airport.crossings().set_index("flight")
    there = sent[(sent["latitude"] > 49.0147) & ((sent["longitude"] - 2.416).abs() < 0.001)]
    feet = there[there["track"].between(60, 120)].groupby("callsign")["altitude"].mean()
    # On that day aircraft touched down at a pressure altitude of -75 ft.
    assert rows["height_m"].to_dict() == pytest.approx((0.3048 * (feet + 75)).to_dict(), abs=15)
    assert len(rows) > 5 and set(rows["status"]) == {"kept"}
