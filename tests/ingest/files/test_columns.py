"""Headers, units and the values of cells."""

import pytest

from ingest.files import ReadError
from noisecore.errors import UsageError

T = "2025-12-20 12:00:00"


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (
            "point,time,LASmax,LAFmax",
            'could each be lamax; choose with --map lamax="LASmax" or --map lamax="LAFmax"',
        ),
        ("point,time,lamax,SEL,SEL_dB", '"SEL", "SEL_dB" could each be sel'),
        ("point,time,lamax,lamax", '--map lamax="#3" or --map lamax="#4"'),
        ("point,time,LAeq", "no column holds lamax"),
        ("point,time,LCmax", "no column holds lamax"),
        ("point,time,Lmax dB(C)", "no column holds lamax"),
        ("point,Start time,lamax", '"Start time" is a start'),
        ("time,lamax", "--set point=VALUE"),
    ],
)
def test_a_doubtful_header_names_the_option_that_settles_it(read, header, message):
    with pytest.raises(ReadError) as error:
        read(f"{header}\nA,{T},70,71,72\n")
    assert message in str(error.value)


def test_map_by_name_number_and_to_nothing(read):
    text = f"Site,When,Leq max,Leq max 1s,duration\nA,{T},70,71,99\n"
    got = read(text, map={"time": "when", "lamax": "Leq max", "duration": ""})
    assert (got.column("lamax"), got.column("duration")) == ([70], [None])
    assert read(text, map={"time": "#2", "lamax": "#4"}).column("lamax") == [71]
    with pytest.raises(ReadError, match='no column "Peak" for lamax'):
        read(text, map={"time": "When", "lamax": "Peak"})
    with pytest.raises(UsageError, match="did you mean lamax"):
        read(text, map={"lamx": "Leq max"})


def test_a_file_without_a_header(read):
    got = read(f"{T};70\n{T};71\n", map={"time": "#1", "lamax": "#2"}, set={"point": "A"})
    assert (got.column("lamax"), got.column("point")) == ([70, 71], ["A", "A"])


def test_a_missing_header_is_named_as_the_cause(read):
    with pytest.raises(ReadError, match="if it has no header"):
        read(f"A;{T};70\nA;{T};71\n")


def test_levels_as_a_collector_reads_them_need_no_header(read):
    got = read("20.12.2025 10:15:02;65,3\n20.12.2025 10:15:03;66\n", kind="levels", set={"point": "A"})
    assert (got.column("level"), got.utc()[0]) == ([65.3, 66], "2025-12-20 07:15:02")


def test_the_time_of_the_maximum_is_preferred_to_other_times(read):
    got = read(
        "point,Time,Start time,Max time,lamax\nA,2025-12-20 11:00,2025-12-20 11:00,2025-12-20 12:00,70\n"
    )
    assert got.utc() == ["2025-12-20 09:00:00"]


@pytest.mark.parametrize(
    ("headers", "altitude", "speed"),
    [
        ("Altitude (ft),Speed [kt]", 30.48, 51.4444),
        ("alt_ft,gs_kts", 30.48, 51.4444),
        ('"Высота, м","Скорость, км/ч"', 100, 27.7778),
        ("altitude_m,speed_ms", 100, 100),
        ("Altitude,Speed\n,,,,feet,knots", 30.48, 51.4444),
    ],
)
def test_units_in_the_header(read, headers, altitude, speed):
    got = read(f"time,flight,lat,lon,{headers}\n{T},X1,55,37,100,100\n", "tracks")
    assert got.column("altitude_m") + got.column("speed_ms") == pytest.approx([altitude, speed], abs=1e-4)


def test_an_altitude_without_a_unit_is_asked_about(read):
    text = f"time,flight,lat,lon,altitude\n{T},X1,55,37,1000\n"
    with pytest.raises(ReadError, match="--unit altitude_m=UNIT"):
        read(text, "tracks")
    assert read(text, "tracks", unit={"altitude_m": "ft"}).column("altitude_m") == [304.8]


def test_weather_in_other_units_and_in_words(read):
    got = read(
        f"Time;Wind speed (kt);Wind direction;Temp (°F);Влажность, %;Осадки\n"
        f"{T};10;СЗ;50;65 %;нет\n{T};0;штиль;−4;;0,2\n",
        "weather",
    )
    assert got.column("wind_ms") == pytest.approx([5.1444, 0], abs=1e-4)
    assert (got.column("wind_direction"), got.column("temperature_c")) == ([315, None], [10, -20])
    assert (got.column("humidity"), got.column("precipitation")) == ([65, None], [False, True])


def test_humidity_as_a_fraction_is_asked_about(read):
    with pytest.raises(ReadError, match="--unit humidity=fraction"):
        read(f"time,humidity\n{T},0.65\n", "weather")
    assert read(f"time,humidity\n{T},0.65\n", "weather", unit={"humidity": "fraction"}).column(
        "humidity"
    ) == [65]


@pytest.mark.parametrize(
    ("lat", "altitude", "metres"),
    [("55,5", "1,234", 1.234), ("55.5", "1,234", 1234), ("55,5", "1.234", 1234), ("55.5", "1.234", 1.234)]
    + [("55", text, 1234.5) for text in ("1 234,5", "1\xa0234.5", "1,234.5", "1.234,5")],
)
def test_the_other_numbers_tell_decimals_from_thousands(read, lat, altitude, metres):
    got = read(f"time;flight;lat;lon;altitude_m\n{T};X1;{lat};37;{altitude}\n", "tracks")
    assert got.column("altitude_m") == [metres]


def test_decimals_against_thousands_is_asked_when_they_do_not(read):
    text = f"time;flight;lat;lon;altitude_m\n{T};X1;55;37;1,234\n"
    with pytest.raises(ReadError, match="--decimal"):
        read(text, "tracks")
    assert read(text, "tracks", decimal="point").column("altitude_m") == [1234]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("NaN;10", "lamax is missing"),
        ("inf;10", "is not a number"),
        ("400;10", "above 160"),
        ("70;-3", "below 0"),
        ("loud;10", 'lamax "loud" is not a number'),
        (">70;10", "is not a number"),
        ("70 dBC;10", "is not a number"),
        ("70;12.май", "is not a number"),
        ("7.0.1;10", "is not a number"),
    ],
)
def test_a_bad_number_costs_its_own_row(read, cells, reason):
    got = read(f"point;time;lamax;duration\nA;{T};{cells}\nA;{T};81,5 дБА;0:01:05\nA;{T};82;н/д\n")
    assert (got.column("lamax"), got.column("duration")) == ([81.5, 82], [65, None])
    assert reason in got.refused[2]


def test_what_a_spreadsheet_does_to_names_is_undone(read):
    rows = "".join(f"{T};SU1;вылет;{runway}\n" for runway in ("06", "6", "6.0", "24л", '="07"', "A1"))
    assert read("Время;Рейс;Операция;ВПП\n" + rows, "movements").column("runway") == [
        "06",
        "06",
        "06",
        "24L",
        "07",
        "A1",
    ]
    points = '[[points]]\nid = "001"\n[[points]]\nid = "T2"'
    got = read(f"point,time,lamax\n1,{T},70\nт2,{T},70\n3,{T},70\nNA,{T},70\n", config=points)
    assert got.column("point") == ["001", "T2", "3", "NA"]


def test_an_unknown_operation_loses_no_noise_but_is_asked_of_a_movement(read):
    got = read(f"point,time,lamax,operation\nA,{T},70,DOM\n")
    assert (got.column("lamax"), got.column("operation")) == ([70], [None])
    assert '"DOM"' in got.table.warnings[0]
    with pytest.raises(ReadError, match='not understood: "DOM"'):
        read(f"time,flight,operation\n{T},X1,DOM\n", "movements")


def test_a_duration_too_long_for_the_exposure_level_is_left_out(read):
    # 80 dBA for an effective 10 s is an exposure level of 90 dBA, and a 10-dB-down time of 20 s.
    def table(seconds):
        return "Point,Time,Lmax,SEL,Duration\n" + f"A,{T},80,90,{seconds}\n" * 100

    assert set(read(table(20)).column("duration")) == {20}
    got = read(table(60))
    assert set(got.column("duration")) == {None}
    assert "4.8 dB above" in got.table.warnings[0]
    assert set(read(table(60), map={"duration": "Duration"}).column("duration")) == {60}


def test_no_reason_or_error_shows_a_complainants_details(read):
    got = read(
        f"Время;ФИО;Широта\nИванов 'И' \"И\";x;1\n{T};Иванов;8 (900) 555\n{T};Иванов;79005550000\n",
        "complaints",
    )
    assert list(got.refused.values()) == [
        "time is not a date and time",
        "lat is not a number",
        "lat is above 90 °",
    ]
    with pytest.raises(ReadError) as error:
        read("Иванов;Ленина 5\n", "complaints")
    assert "Иванов" not in str(error.value)


def test_a_time_that_may_be_the_start_is_warned_about(read):
    assert "may be the start" in read(f"Point,Time,End time,Lmax\nA,{T},{T},70\n").table.warnings[0]
    assert not read(f"Point,Time,Start,End,Lmax\nA,{T},{T},{T},70\n").table.warnings


def test_a_given_value_fills_gaps_and_says_so(read):
    text = f"point,time,lamax\nA,{T},70\n,{T},71\n"
    got = read(text, set={"point": "B"})
    assert got.column("point") == ["A", "B"]
    assert "--map point=" in got.table.warnings[0]
    assert read(text, set={"point": "B"}, map={"point": ""}).column("point") == ["B", "B"]
