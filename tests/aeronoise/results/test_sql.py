import pytest

from tests.support import flyover, make_results, write_config


@pytest.fixture
def sql(tmp_path, cli):
    folder = tmp_path / "it's here"
    make_results(
        folder, events=[flyover("2024-05-10 12:00", 90, sel=98), flyover("2024-06-10 12:00", 80, sel=88)]
    )
    return lambda text: cli("sql", text, "--format", "json", "--config", folder / "aeronoise.toml")


def test_views_join_and_speak_airport_time(sql):
    text = """SELECT e.date, e.time, hour(e.time) AS hour, r.origin, x.limit, 1.5 AS share,
        sum(1) OVER () AS n
        FROM events e JOIN raw_events r USING (point, time) JOIN exceedances x USING (point, time)"""
    assert sql(text).json == [
        {"date": "2024-05-10", "time": "2024-05-10T12:00:00+03:00", "hour": 12}
        | {"origin": "test", "limit": 85, "share": 1.5, "n": 1}
    ]


def test_every_view_opens_on_an_empty_archive(tmp_path, cli):
    write_config(tmp_path)
    names = [row["name"] for row in cli("sql", "SHOW TABLES", "--format", "json").json]
    assert {"events", "levels", "exceedances", "raw_weather"} <= set(names)
    for name in names:
        assert cli("sql", f"FROM {name}", "--format", "json").json == []


@pytest.mark.parametrize(
    "text",
    [
        "DELETE FROM events",
        "COPY events TO 'copy.csv'",
        "SELECT 1; COPY events TO 'copy.csv'",
        "SELECT * FROM read_text('private.txt')",
        "SELEC 1",
        "SELECT error('late') FROM events",
    ],
)
def test_nothing_is_written_and_no_other_file_is_read(sql, tmp_path, text):
    (tmp_path / "private.txt").write_text("secret")
    result = sql(text)
    assert result.code == 2 and "secret" not in result.out
    assert not (tmp_path / "copy.csv").exists()


def test_an_unknown_view_lists_the_known(sql):
    assert "raw_movements" in sql("FROM evnts").err


def test_a_damaged_file_is_not_queried(sql, tmp_path):
    path = next(tmp_path.rglob("raw/events/*/*.parquet"))
    path.write_bytes(path.read_bytes() + b" ")
    assert path.name in sql("SELECT count(*) FROM raw_events").err


@pytest.mark.parametrize(
    "form", ["{}", "WITH done AS ({}) FROM done", "FROM query($$WITH c AS ({}) FROM c$$)"]
)
def test_a_file_that_a_view_reads_cannot_be_overwritten(sql, tmp_path, form):
    path = next(tmp_path.rglob("raw/events/*/*.parquet"))
    before, quoted = path.read_bytes(), str(path).replace("'", "''")
    result = sql(form.format(f"COPY (FROM raw_events LIMIT 0) TO '{quoted}' (USE_TMP_FILE false)"))
    assert result.code == 2 and path.read_bytes() == before


def test_pivot(sql):
    text = "PIVOT (SELECT point, month(time) AS m, lamax FROM raw_events) ON m USING max(lamax); -- by month"
    assert sql(text).json == [{"point": "A", "5": 90, "6": 80}]
    assert "read-only" in sql("CREATE TABLE t AS PIVOT raw_events ON point USING max(lamax)").err


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_every_type_of_result_is_printed(cli, tmp_path, format):
    write_config(tmp_path)
    result = cli("sql", "FROM test_all_types()", "--format", format)
    assert result.code == 0
    for extreme in (2**64 - 1, 2**127 - 1, 2**128 - 1, "5881580-07-10", "24:00:00"):
        assert str(extreme) in result.out


def test_values_keep_their_meaning(sql):
    text = """SELECT 18446744073709551615::UBIGINT AS big, NULL AS nothing, INTERVAL 90 SECOND AS lasted,
        TIME '23:05' AS clock, 'infinity'::DATE AS never, [DATE '2024-05-10'] AS dates, ['a'] AS names,
        TIMESTAMP '2024-05-10 23:05' AS naive, 1 AS twice, 2 AS twice"""
    assert sql(text).json == [
        {"big": 2**64 - 1, "nothing": None, "lasted": "00:01:30", "clock": "23:05:00", "never": "infinity"}
        | {"dates": "[2024-05-10]", "names": "['a']", "naive": "2024-05-10 23:05:00", "twice": 1, "twice_": 2}
    ]


def test_order_and_filters_hold(sql):
    text = "SELECT lamax FROM raw_events WHERE time >= '2024-05-10 12:00' AND point = 'A' ORDER BY time DESC"
    assert sql(text).json == [{"lamax": 80}, {"lamax": 90}]
    assert sql(text.replace(">=", ">")).json == [{"lamax": 80}]
    assert sql("SELECT lamax FROM events WHERE date = '2024-05-10' AND counted").json == [{"lamax": 90}]
