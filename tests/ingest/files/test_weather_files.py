"""The weather archives. Rows are made up; their wording and codes are the archives' own."""

import csv
import gzip
import io
import random
from datetime import UTC, datetime

import openpyxl
import pytest

from ingest.files import ReadError
from ingest.files.formats.metar import decode_metar
from ingest.files.values.weather_words import compass_degrees, is_precipitation
from tests.ingest.files.reading import read_file
from tests.support import real_data, shared_case, write_config

NEAR = datetime(2025, 12, 20, 12, tzinfo=UTC)


def case(name, **options):
    got = read_file(shared_case(name), "weather", **options)
    assert not got.refused
    return got


def table(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("options", [{}, {"map": {"precipitation": "WW", "wind_direction": "DD"}}])
def test_rp5s_metar_archive(options):
    got = case("files/rp5-metar-archive.csv", **options)
    assert got.utc() == [f"2026-02-10 {hour:02}:00:00" for hour in (10, 9, 8, 7)]
    assert got.column("precipitation") == [False, False, True, True]
    assert got.column("wind_direction") == [180, None, 180, 180]
    assert (got.column("wind_ms"), got.column("humidity")) == ([2, 0, 2, 3], [70, 70, 88, 88])
    assert got.table.warnings == ['the weather of "UUEE" is stored as that of TEST']


SYNOPTIC = [
    ["# Weather station Somewhere, WMO_ID=27612, selection from 10.02.2026 till 10.02.2026, all days"],
    ["#"],
    ["Local time in Somewhere", "T", "Po", "U", "DD", "Ff", "ff10", "N", "WW", "W1", "RRR", "tR"],
    *(
        [f"10.02.2026 {hour:02}:00", -0.6, 724.4, 90, direction, 1, 9, cloud, weather, "Rain.", amount, 12]
        for hour, direction, cloud, weather, amount in [
            (18, "Wind blowing from the west-southwest", "100%.", "Snow shower(s), slight. ", 2.0),
            (15, "Wind blowing from the north", "100%.", "Mist. ", "Trace of precipitation"),
            (12, "variable wind direction", "no clouds", " ", 0.4),
            (9, "Calm, no wind", "", " ", "No precipitation"),
            (6, "Wind blowing from the north-east", "", " ", ""),
            (3, "Wind aus Süd", "100%.", "Regen", ""),
        ]
    ),
]


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("saved", [workbook, lambda rows: gzip.compress(table(rows, ";").encode())])
def test_rp5s_synoptic_archive_never_takes_silence_or_strange_words_for_dry(read, saved):
    got = read(saved(SYNOPTIC), "weather")
    assert got.column("precipitation") == [True, False, False, False, None, None]
    assert got.column("wind_direction") == [247.5, 360, None, None, 45, None]
    assert (got.column("temperature_c"), got.column("wind_ms")) == ([-0.6] * 6, [1] * 6)
    assert 'precipitation "Regen" is not understood, and is left empty' in got.table.warnings


def test_the_users_choice_of_a_column_stands(read):
    got = read(table(SYNOPTIC, ";"), "weather", map={"precipitation": "RRR", "wind_ms": "ff10"})
    assert got.column("precipitation") == [True, True, True, False, None, None]
    assert got.column("wind_ms") == [9] * 6


def test_rp5_lists_the_repeated_hour_backwards(read):
    times = ["03:00", "02:30", "02:00", "02:30", "02:00", "01:30"]
    rows = [[f"25.10.2026 {time}", degrees, "Calm, no wind", 0, ""] for degrees, time in enumerate(times)]
    got = read(table([["Local time in X", "T", "DD", "Ff", "WW"], *rows]), "weather", zone="Europe/Berlin")
    assert [time[11:16] for time in got.utc()] == ["02:00", "01:30", "01:00", "00:30", "00:00", "23:30"]


@pytest.mark.parametrize(
    ("expected", "phrases"),
    [
        (
            True,
            "Слабый(ая)(ые) ливень (ливни), снег,низовая (метель, буря) снег|Снег, поземок, снег|Морось"
            "|Ливневый(ые) дождь(и) слабый(ые) в срок наблюдения или за последний час.|Ледяная крупа."
            "|Гроза слабая или умеренная без града, но с дождем и/или снегом в срок наблюдения."
            "|Слабый дождь в срок наблюдения. Гроза в течение последнего часа, но не в срок наблюдения."
            "|In the vicinity shower(s), light drizzle|Shower(s) of rain and snow mixed, slight."
            "|Continuous fall of snowflakes, slight at time of observation.|Light snow, blowing snow",
        ),
        (
            False,
            "Поземок, снег|Низовая (метель, буря) снег|Гроза|Клочьями туман, дымка|Вблизи ливень (ливни)"
            "|Слабый или умеренный поземок в целом низкий (ниже уровня глаз наблюдателя)."
            "|Состояние неба в общем не изменилось.|Thunderstorm, in the vicinity shower(s)"
            "|Thunderstorm, but no precipitation at the time of observation.|Low drifting, snow"
            "|Precipitation within sight, not reaching the ground or the surface of the sea.",
        ),
        (
            None,
            "Снег неливневый.|Ливневый(ые) дождь(и).|Ливневый снег или ливневый дождь и снег."
            "|Ливневый град, или дождь и град.|Гроза (с осадками или без них).|Shower(s) of rain."
            "|Rain (not freezing) not falling as shower(s).",
        ),
    ],
)
def test_present_weather_in_words(expected, phrases):
    assert [phrase for phrase in phrases.split("|") if is_precipitation(phrase) is not expected] == []


def test_the_sixteen_points():
    sides = (
        "северо-северо-востока северо-востока востоко-северо-востока востока востоко-юго-востока юго-востока"
    )
    sides += " юго-юго-востока юга юго-юго-запада юго-запада западо-юго-запада запада западо-северо-запада"
    sides += " северо-запада северо-северо-запада севера"
    got = [compass_degrees(f"Ветер, дующий с {side}") for side in sides.split()]
    assert got == [22.5 * point for point in range(1, 17)]


def test_an_offices_own_table_may_name_the_points(read):
    cells = ["ЮЗ", "ssw", "Южный", "С-В", "штиль", "22,5", "откуда-то"]
    rows = [[f"13.02.2026 1{hour}:07", 3, cell] for hour, cell in enumerate(cells)]
    got = read(table([["Время", "Скорость ветра", "Направление ветра"], *rows], ";"), "weather")
    assert (got.column("wind_direction"), list(got.refused)) == ([225, 202.5, 180, 45, None, 22.5], [8])


def test_rp5s_rain_rules_events_out(cli, tmp_path):
    config = ("--config", write_config(tmp_path, '[[points]]\nid = "P1"'))
    cli(*config, "import", "events", shared_case("files/rp5-events.csv"))
    cli(*config, "import", "weather", shared_case("files/rp5-metar-archive.csv"))
    day = cli(*config, "levels", "--format", "json").json[0]
    # One event of 79 dB is left, in the 16 h of the day less 2.5 h of rain.
    assert (day["laeq_valid"], day["valid_coverage"]) == (32.13, 0.8438)


IEM_BY_HAND = {
    "map": {
        "wind_ms": "sknt",
        "temperature_c": "tmpf",
        "humidity": "relh",
        "wind_direction": "drct",
        "precipitation": "p01i",
    },
    "unit": {"wind_ms": "kt"},
    "timezone": "UTC",
}


@pytest.mark.parametrize(("options", "dry"), [({}, False), (IEM_BY_HAND, None)])
def test_iem_asos(options, dry):
    got = case("files/iem-asos-decoded.csv", **options)
    assert got.utc()[0] == "2026-02-10 06:00:00"
    assert got.column("temperature_c") == pytest.approx([5, 5, 3], abs=0.005)
    assert got.column("wind_ms") == pytest.approx([2.06, 8.23, 1.03], abs=0.005)
    assert (got.column("wind_direction"), got.column("precipitation")) == ([190, 200, None], [dry, True, dry])


def test_iem_rows_with_and_without_their_report(read):
    text = "#DEBUG: Format Typ -> comma\nstation,valid,tmpc,drct,sknt,p01i,vsby,wxcodes,metar\n"
    text += "EST,2026-02-10 06:00,9,10,9,0.00,6,M,TEST 100600Z 24005MPS -RA 05/02\n"
    text += "EST,2026-02-10 07:00,4,0.00,0,T,6,M,M\nEST,2026-02-10 08:00,3,M,M,0.00,M,M,M\n"
    text += "EST,2026-02-10 09:00,M,M,M,M,M,M,M\n"
    got = read(text, "weather")
    got.rows = got.rows.sort_index()
    assert (got.column("temperature_c"), got.column("precipitation")) == ([5, 4, 3], [True, None, None])
    assert (got.column("wind_direction"), got.column("wind_ms")) == ([240, None, None], [5, 0, None])
    assert got.table.warnings == ["rows that hold no observation are passed over: 1"]


def test_iem_codes_that_are_not_understood_are_not_dry(read):
    text = "station;valid;drct;p01i;vsby;wxcodes\n"
    for hour, codes in enumerate(["BR", "VCSH BLSN", "#ИМЯ?", "//"]):
        text += f"TEST;2026-02-10 0{hour}:00;190,00;0,00;6,21;{codes}\n"
    got = read(text, "weather")
    assert (got.column("precipitation"), got.column("wind_direction")) == (
        [False, False, None, None],
        [190] * 4,
    )


def isd(*rows):
    names = ["STATION", "DATE", "REPORT_TYPE", "WND", "TMP", "DEW", "AA1", "AW1", "MW1", "REM"]
    usual = {"STATION": "27514099999", "WND": "090,1,N,0082,1", "TMP": "+0200,1", "DEW": "+0100,1"}
    dated = [usual | {"DATE": f"2026-02-10T{hour:02}:00:00"} | row for hour, row in enumerate(rows)]
    return table([names, *([row.get(name, "") for name in names] for row in dated)])


def test_isd_values_and_their_quality(read):
    missing = {"WND": "999,9,9,9999,9", "TMP": "+9999,9", "DEW": "+9999,9"}
    calm, wrong = {"WND": "999,9,C,9999,9", "TMP": "-0051,5"}, {"WND": "270,1,N,0500,3", "TMP": "+0450,7"}
    got = read(isd({}, calm, wrong, missing | {"REPORT_TYPE": "SOD", "AA1": "24,0010,9,5"}), "weather")
    assert (got.utc()[0], got.refused) == ("2026-02-10 00:00:00", {})
    assert (got.column("wind_ms"), got.column("wind_direction")) == ([8.2, 0, None], [90, None, 270])
    assert got.column("temperature_c") == [20, -5.1, None]
    # Water vapour saturates at 12.28 hPa at 10 °C, and at 23.39 hPa at 20 °C.
    assert got.column("humidity")[0] == pytest.approx(100 * 12.28 / 23.39, abs=0.2)


def test_isd_precipitation(read):
    rows = [
        ({}, None),
        ({"MW1": "61,1"}, True),
        ({"MW1": "61,3"}, None),
        ({"MW1": "45,1", "AA1": "12,0040,9,1"}, False),
        ({"AW1": "45,1"}, True),
        ({"MW1": "21,1"}, None),
        ({"AA1": "12,0040,9,1"}, None),
        ({"AA1": "01,0000,2,1"}, True),
        ({"AA1": "06,0000,9,1"}, False),
        ({"AA1": "01,9999,9,9"}, None),
        ({"REM": "SYN02327514 32970 10908 10200"}, False),
        ({"REM": "SYN02327514 46/// /0908 10200"}, None),
    ]
    got = read(isd(*(row for row, _ in rows)), "weather")
    assert got.column("precipitation") == [falling for _, falling in rows]


def test_an_isd_station_is_one_with_its_metars_which_outrank_its_synops(read):
    report = {"REM": "MET037METAR TEST 100000Z 24005MPS -RA 05/02EQDQ01+000042SCOTLC"}
    got = read(isd(report, {"DATE": "2026-02-10T00:00:00"}), "weather")
    assert got.column("metar") == [None, "METAR TEST 100000Z 24005MPS -RA 05/02"]
    assert (got.column("wind_ms"), got.table.warnings) == ([8.2, 5], [])


def test_lcd_is_read_by_its_reports(read):
    remark = "MET06302/09/26 19:51:02 METAR TEST 100051Z 18010KT 2SM -RA 05/02 A2990"
    rows = [
        ["STATION", "DATE", "REPORT_TYPE", "HourlyDryBulbTemperature", "HourlyWindSpeed", "REM"],
        ["72505394728", "2026-02-09T19:51:00", "FM-15", "41", "11", remark],
        ["72505394728", "2026-02-09T23:59:00", "SOD", "", "", ""],
    ]
    got = read(table(rows), "weather")
    assert (got.utc(), got.refused) == (["2026-02-10 00:51:00"], {})
    assert [got.column(name) for name in ("temperature_c", "wind_ms", "precipitation")] == [
        [5],
        [5.14],
        [True],
    ]


def test_glued_groups():
    assert case("files/metar-glued-groups.txt", month="2026-02").column("temperature_c") == [3.5, 7, 8]


def test_a_lost_space_changes_nothing():
    rng = random.Random(1)
    for _ in range(200):
        weather, cloud = rng.choice(["-SHRA", "BR", "VCSH", "BLSN", "DZ"]), rng.choice(["BKN010CB", "NSC"])
        groups = ["201130Z", "24005G12MPS", "4000", weather, cloud, "M05/M07", "Q1010", "TEMPO", "RA"]
        cut = rng.randrange(1, len(groups))
        got = decode_metar(f"UUEE {' '.join(groups[:cut])}{' '.join(groups[cut:])}", NEAR)
        assert (got["wind_ms"], got["temperature_c"]) == (5, -5)
        assert got["precipitation"] == (weather in ("-SHRA", "DZ"))


def test_a_trend_after_a_colour_state_is_no_observation():
    assert case("devices/colour_state_2026-03.txt").column("precipitation") == [False]
    snapshot = real_data("metar/awc_2014-12-18.csv")
    got = [read_file(snapshot, "weather", station=code).column("precipitation") for code in ("EHEH", "EHWO")]
    assert got == [[False], [True]]


def test_a_wmo_bulletin():
    assert case("files/wmo-bulletin.txt", month="2026-02", station="UUEE").column("temperature_c") == [5]


def test_bulletins_one_after_another(read):
    text = (
        "ZCZC 001\nSARS31 RUMS 100600\nMETAR 100600Z\nUUWW NIL=\nTEST 100600Z 19002MPS\n9999\n05/02\nNNNN\n"
    )
    text += "\x01\n00002\nFTRS31 RUMS 100500\nTAF\nUUDD 100500Z 1006/1106 30020MPS=\n"
    text += "TEST 100500Z 1006/1106 30020MPS\n  TEMPO RA=\n\x03\x01\n003\nSARS31 RUMS 100630 RRA\nNIL=\n\x03"
    text += "\x01\n004\nSPRS31 RUMS 100640\nSPECI TEST 100640Z 19003MPS 06/02\x03"
    got = read(text, "weather", month="2026-02")
    assert (got.column("temperature_c"), got.refused, got.table.skipped.total()) == ([5, 6], {}, 0)


def test_the_month_and_the_station_are_questions(read):
    text = "UUEE 011000Z 24001MPS\nUUDD 011000Z 24002MPS\n"
    with pytest.raises(ReadError) as month:
        read(text, "weather")
    assert month.value.questions[0].typed == ("month",)
    with pytest.raises(ReadError) as station:
        read(text, "weather", month="2025-03")
    answers = station.value.questions[0].answers
    assert [read(text, "weather", month="2025-03", **a.options).column("wind_ms") for a in answers] == [
        [2],
        [1],
    ]
