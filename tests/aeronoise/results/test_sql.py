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
