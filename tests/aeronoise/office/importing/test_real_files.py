"""Every real data file imports, or is refused for a true and stated reason."""

import io
import shlex

import pandas as pd
import pytest

from tests.support import real_data, write_config

WHIDBEY = "--map point=ID --map time=TimeStart --map lamax=LAeq_Lmax --map duration="
ANALYST = "--map 'lamax=Leq max elementary' --map 'sel=SEL OACI' --map 'aircraft_type=FIS Aircraft type'"


@pytest.mark.parametrize(
    ("kind", "pattern", "options"),
    [
        ("events", "bogota/correlation-*.csv", ""),
        ("events", "schiphol/correlation-*.csv", ""),
        (
            "events",
            "schiphol/sensornet-export.csv",
            "--map point=location_long --map sel=SEL_dB --timezone UTC",
        ),
        ("events", "whidbey/single_event_*.csv", WHIDBEY),
        ("movements", "*/movements-*.csv", ""),
        ("tracks", "tracks/opensky_*.csv", ""),
    ],
)
def test_every_row_of_a_table_is_read(cli, tmp_path, kind, pattern, options):
    write_config(tmp_path, timezone="America/Bogota")
    files = sorted(real_data("").glob(pattern))
    assert files
    reports = cli("import", kind, *files, *shlex.split(options), "--format", "json").json
    assert [report["stored"] + report["repeated"] for report in reports] == [
        len(pd.read_csv(f)) for f in files
    ]


@pytest.mark.parametrize(
    ("kind", "name", "reason"),
    [
        ("tracks", "tracks/sbs1_lax.txt", "have no times"),
        ("events", "schiphol/sensornet-export.csv", '"location_long" could each be point'),
        ("events", "whidbey/single_event_JGL.csv", '"TimeStart" is a start'),
        ("events", "bogota/1_12_2022.xlsx", '"SEL", "SEL OACI" could each be sel'),
        ("weather", "metar/awc_2014-12-18.csv", "--station"),
        ("events", "bogota/expected-levels.csv", "no column holds lamax"),
        ("tracks", "schiphol/points.csv", "no column holds time"),
        ("tracks", "whidbey/sites.csv", "no column holds time"),
        ("events", "bulletin/innsbruck-2019-05.pdf", "a PDF document"),
    ],
)
def test_refused_for_a_stated_reason(cli, tmp_path, kind, name, reason):
    write_config(tmp_path)
    outcome = cli("import", kind, real_data(name))
    assert outcome.code == 1
    assert reason in outcome.err


def test_one_station_of_a_noaa_snapshot(cli, tmp_path):
    write_config(tmp_path)
    reports = cli("import", "weather", real_data("metar"), "--station", "UUEE", "--format", "json").json
    assert [report["stored"] for report in reports] == [1, 1]


def test_the_analysts_workbook_gives_the_analysts_levels(cli, tmp_path):
    write_config(tmp_path, '[periods]\nday = "07:01-21:00"\nnight = "calendar"', "America/Bogota")
    assert cli("import", "events", real_data("bogota/1_12_2022.xlsx"), *shlex.split(ANALYST)).code == 0
    levels = pd.read_csv(io.StringIO(cli("levels", "--method", "3", "--format", "csv").out))
    expected = pd.read_csv(real_data("bogota/expected-levels.csv")).query("date == '2022-12-01'")
    both = expected.merge(levels, on=["point", "date", "period"], suffixes=("", "_ours"))
    assert len(both) == len(expected) > 30
    assert (both["laeq"] - both["laeq_ours"]).abs().max(skipna=False) <= 0.03
    assert both["events"].tolist() == both["events_ours"].tolist()
