"""Flightradar24, OpenSky and readsb, and the kind of altitude that each gives."""

import json
import os

import pandas as pd
import pytest

from ingest.files import ReadError, open_table
from noisecore.records import KINDS
from tests.ingest.files.reading import read_file
from tests.support import make_settings, real_data, shared_case

ALTITUDES = ["altitude_m", "pressure_altitude_m", "geometric_altitude_m"]


def altitudes(got):
    return list(zip(*map(got.column, ALTITUDES), strict=True))


def test_flightradar24_csv():
    got = read_file(shared_case("files/fr24-position.csv"), "tracks")
    assert got.utc() == ["2026-02-10 07:00:00", "2026-02-10 07:00:10"]
    assert (got.column("lat"), got.column("lon")) == ([55.97, 55.968], [37.4, 37.388])
    assert altitudes(got) == [(304.8, 304.8, None), (426.72, 426.72, None)]
    assert got.column("speed_ms") == pytest.approx([77.17, 82.31], abs=0.01)


def test_flightradar24_on_the_ground_before_the_call_sign_is_known(read):
    got = read(
        "Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction\n"
        '1770706800,2026-02-10T07:00:00Z,,"55.97,37.4",0,15,255\n'
        '1770706810,2026-02-10T07:00:10Z,AFL101,"55.968,37.388",1000,160,255\n'
        "1770706820,2026-02-10T07:00:20Z,AFL101,55.966,1200,160,255\n",
        "tracks",
    )
    assert (got.column("flight"), got.column("on_ground")) == (["AFL101"] * 2, [True, False])
    assert (got.column("altitude_m"), list(got.refused)) == ([None, 304.8], [4])


def kml(*marks, name="SU101/AFL101"):
    about = "<td>Aircraft<span>(A320)</span></td><td>Registration<br><a href='x'>RA-73001</a></td>"
    route = "".join(
        f"<Placemark><description><![CDATA[<span><b>Speed:</b></span> <span>{knots} kt</span>]]>"
        f"</description><TimeStamp><when>2026-02-10T{clock}+00:00</when></TimeStamp>"
        f"<Point><coordinates>{place}</coordinates></Point></Placemark>"
        for clock, place, knots in marks
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        f"<name>{name}</name><description><![CDATA[{about}]]></description><Folder>{route}</Folder>"
        "<Folder><Placemark><LineString><coordinates>37,55,0 38,56,9</coordinates></LineString></Placemark>"
        "</Folder></Document></kml>"
    )


MARKS = [("07:00:00", "37.4,55.97,0", 18), ("07:00:30", "37.388,55.968,426.72", 180)]


@pytest.mark.parametrize(("name", "flight"), [("SU101/AFL101", "AFL101"), ("SU101/-", "SU101")])
def test_flightradar24_kml(read, name, flight):
    got = read(kml(*MARKS, name=name), "tracks")
    assert got.utc() == ["2026-02-10 07:00:00", "2026-02-10 07:00:30"]
    names = ["flight", "lat", "lon", "pressure_altitude_m", "speed_ms", "aircraft_type", "registration"]
    assert got.rows[names].iloc[1].tolist() == [flight, 55.968, 37.388, 426.72, 92.6, "A320", "RA-73001"]
    assert got.column("on_ground") == [True, False]


@pytest.mark.parametrize(
    ("text", "kind", "problem"),
    [
        (kml(*MARKS)[:-40], "tracks", "not valid KML"),
        (kml(), "tracks", "no timed placemarks"),
        (kml(*MARKS), "events", "import it as tracks"),
        (kml(*MARKS).replace("<kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml'), "tracks", "XML"),
    ],
)
def test_kml_that_cannot_be_used(read, text, kind, problem):
    with pytest.raises(ReadError, match=problem):
        read(text, kind)


def test_readsb_answer_timed_in_milliseconds():
    got = read_file(shared_case("devices/readsb_jv2.json"), "tracks")
    assert (got.utc(), got.column("flight")) == (["2026-03-01 08:59:59.600000"], ["AFL123"])
    assert altitudes(got) == [(365.76, 365.76, None)]


def test_a_geometric_altitude_alone_is_kept_and_filler_is_no_call_sign():
    opensky = read_file(shared_case("devices/opensky_geo_only.json"), "tracks")
    assert altitudes(opensky) == [(380, None, 380)]
    readsb = read_file(shared_case("devices/aircraft.json"), "tracks")
    assert altitudes(readsb)[0] == (381, None, 381)
    assert readsb.column("flight") == [None, "AFL123", None, None]


def test_filler_is_no_call_sign_in_a_table_either(read):
    got = read("time,icao24,callsign,lat,lon\n2026-02-10 10:00,151d8e,@@@@@@@@,55,37\n", "tracks")
    assert got.column("flight") == [None]


def test_a_trace_flags_a_geometric_altitude(read):
    points = [[0, 55, 37, 1000, 140, 90, 8], [5, 55, 37, 1000, 140, 90, 0, 0, {"nav_qnh": 983}, "", 500]]
    got = read(json.dumps({"icao": "151d8e", "timestamp": 1700000000, "trace": points}), "tracks")
    assert altitudes(got) == [(304.8, None, 304.8), (304.8, 304.8, 152.4)]
    assert got.column("altimeter_hpa") == [None, 983]


def test_real_state_vectors_keep_both_altitudes():
    path = real_data("tracks/opensky_20250601_1730.csv")
    got, given = read_file(path, "tracks").rows, pd.read_csv(path).dropna(subset="latitude")
    for ours, theirs in (("pressure_altitude_m", "baro_altitude"), ("geometric_altitude_m", "geo_altitude")):
        assert got[ours].sum() == pytest.approx(given[theirs].sum())
        assert got[ours].sum() > 0


def test_a_plain_altitude_stays_above_sea_level(read):
    got = read("time,flight,lat,lon,altitude_m\n2026-02-10 10:00,X1,55,37,300\n", "tracks")
    assert altitudes(got) == [(300, None, None)]


def sbs(numbers="1,1,151D8E,1", altitude="1000"):
    when = "2026/03/01,09:00:00.000"
    return f"MSG,3,{numbers},{when},{when},,{altitude},,,55.97,37.4,,,0,,0,0\n"


@pytest.mark.parametrize(
    ("numbers", "options", "hour", "warned"),
    [
        ("1,1,151D8E,1", {}, 6, True),
        ("1,1,151D8E,1", {"timezone": "UTC"}, 9, False),
        ("1,1,~29A1B2,1", {}, 9, False),
        ("111,11111,151D8E,111111", {}, 6, False),
    ],
)
def test_the_zone_of_an_sbs_file_is_shown_or_warned_of(read, numbers, options, hour, warned):
    got = read(sbs(numbers), "tracks", **options)
    assert got.utc() == [f"2026-03-01 0{hour}:00:00"]
    assert any("--timezone UTC" in warning for warning in got.table.warnings) == warned


def test_an_sbs_file_last_written_at_its_last_message_shows_utc(tmp_path):
    path = tmp_path / "log.sbs"
    path.write_text(sbs(altitude="1000H"))
    os.utime(path, (0, pd.Timestamp("2026-03-01 09:00:01Z").timestamp()))
    got = read_file(path, "tracks")
    assert (got.utc(), altitudes(got)) == (["2026-03-01 09:00:00"], [(304.8, None, 304.8)])


def test_opensky_flight_list():
    path = shared_case("files/opensky-flightlist.csv")
    airport = make_settings().airport.model_copy(update={"icao": "UUEE"})
    table = open_table(path, KINDS["movements"], make_settings().model_copy(update={"airport": airport}))
    (batch,) = table.batches()
    assert batch.rows["operation"].tolist() == ["departure", "arrival"]
    assert batch.rows["time"].dt.strftime("%X").tolist() == ["07:00:10", "07:15:40"]
    assert (batch.rows["flight"].tolist(), len(batch.refused)) == (["AFL101", "AFL102"], 0)
