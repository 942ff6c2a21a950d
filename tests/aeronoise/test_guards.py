"""Formulas in exported CSV, the limit on a range, stray dates, and results that come in pieces."""

import csv
import io
import random
import re
from contextlib import ExitStack

import pandas as pd
import pytest

from aeronoise.api import Airport
from aeronoise.results.export import write_csv
from noisecore.errors import UsageError
from tests.aeronoise.web.conftest import WEB, start
from tests.support import flyover, make_settings, records, shared_case, write_config


def exported(texts, name="text"):
    write_csv(pd.DataFrame({"point": "A", name: texts, "level": -1.5}), "UTC", out := io.StringIO())
    return out.getvalue()


def formulas(text):
    rows = [row for mark in ",;\t" for row in csv.reader(io.StringIO(text, newline=""), delimiter=mark)]
    cells = [cell for row in rows for cell in row]
    return [cell for cell in cells if re.match(r" *=|@|[-+](?![\d.]*(\"?,-1.5)?$)", cell)]


def test_no_separator_makes_a_formula():
    choose = random.Random(1).choices
    texts = ["".join(choose('=+-@,;\t\n" a1(', k=6)) for _ in range(2000)]
    assert formulas("\n".join(texts))
    assert formulas(exported(texts, name="a;=1")) == []
    assert formulas(exported(pd.Series(["=1", 2, None], dtype=object))) == []
    assert formulas(exported(pd.Categorical(["a\r=1"]))) == []


def test_numbers_and_ordinary_text_stay():
    texts = ["Ту-154; Як-42", "мороз, -5 °C", "Иванов, +7 900 000-00-00", "a@b.ru", "x=1", "3; -5"]
    assert list(csv.reader(io.StringIO(exported(texts))))[1:] == [["A", text, "-1.5"] for text in texts]


def test_an_airline_with_semicolons(cli, tmp_path):
    write_config(tmp_path)
    assert cli("import", "movements", shared_case("files/13-semicolon-formula.csv")).code == 0
    out = cli("sql", "select airline from raw_movements", "--format", "csv").out
    assert out.splitlines() == ["airline", "Air;'=1+1;"]


def test_one_limit_on_a_range(cli, tmp_path):
    write_config(tmp_path)
    for last, message in (("2099-12-31", "over 30 years"), ("9999-12-31", "out of range")):
        outcome = cli("levels", "--from", "1980-01-01", "--to", last)
        assert outcome.code == 2 and message in outcome.err
        with pytest.raises(UsageError, match=message):
            Airport().verdicts("1980-01-01", last)


def test_a_mistyped_year_breaks_no_command(cli, tmp_path):
    write_config(tmp_path)
    assert cli("import", "events", shared_case("files/16-year-typo.csv")).code == 0
    assert [cli(command).code for command in ("process", "verdicts", "exceedances", "review")] == [0] * 4
    levels = pd.read_csv(io.StringIO(cli("levels", "--format", "csv").out))
    assert set(levels["date"]) == {"1986-11-03", "2026-11-03"}


def test_a_mistyped_year_breaks_no_route(tmp_path):
    events = [flyover(f"{year}-06-10 10:00") for year in (1986, 2024, 2124)]
    settings = make_settings(WEB, folder=tmp_path)
    with ExitStack() as stack:
        http = start(stack, settings, {"events": records("events", events)}).http
        for query in ("", "?from=2024-06-01", "?to=2024-06-30"):
            for route in ("levels", "verdicts", "review", "exceedances"):
                assert http.get(f"/api/v1/{route}{query}").status_code == 200
        assert http.get("/api/v1/levels?period=day").json()["total"] == 3
        for page in ("/", "/levels?from=2024-06-01", "/review", "/events"):
            assert http.get(page).status_code == 200
        assert "out of range" in http.get("/api/v1/levels?to=9999-12-31").text


@pytest.mark.parametrize("part_rows", [1, 100])
def test_sql_prints_one_table(cli, tmp_path, monkeypatch, part_rows):
    write_config(tmp_path)
    monkeypatch.setattr("aeronoise.results.sql_types._PART_ROWS", part_rows)
    assert cli("sql", "select 1 as x union all select 2").out.splitlines() == ["x", "-", "1", "2"]
