"""The tables, the listings and their page keep to the declarations."""

from datetime import date

import pandas as pd
import pyarrow as pa
import pytest

import processing.month.tables
from aeronoise.results.crossings import crossings
from aeronoise.results.listings import LISTINGS
from noisecore.errors import AeronoiseError
from processing.month.declared import TABLES
from processing.month.declared.columns import DATE, Column, Table
from tests.support import flyover, make_results
from tools import tables_page

DAY = date(2024, 3, 5)
EVENTS = [flyover("2024-03-05 10:00", 95), {"point": "A", "time": "2024-03-05 23:30", "lamax": 90}]


@pytest.fixture(scope="module", params=[{}, {"events": EVENTS}], ids=["empty", "filled"])
def results(request, tmp_path_factory):
    return make_results(tmp_path_factory.mktemp("airport"), **request.param)


@pytest.mark.parametrize("name", LISTINGS)
def test_a_listing_has_its_declared_columns_in_order(results, name):
    asked = {
        "change": lambda: results.change((DAY, DAY), (DAY, DAY)),
        "crossings": lambda: crossings(results),
    }
    rows = asked[name]() if name in asked else getattr(results, name)()
    assert list(rows) == LISTINGS[name].names
    assert LISTINGS[name].to_arrow(rows).num_rows == len(rows)
    if len(rows):
        assert pa.Schema.from_pandas(rows, preserve_index=False).types == LISTINGS[name].schema.types


@pytest.mark.parametrize("name", TABLES)
def test_a_stored_table_has_its_declared_schema(results, name):
    (part,) = results.derived.parts(name)
    assert part.schema == TABLES[name].schema


def test_a_month_with_an_undeclared_column_is_an_error(tmp_path, monkeypatch):
    gaps = processing.month.tables.gaps_table
    monkeypatch.setattr(processing.month.tables, "gaps_table", lambda *given: gaps(*given).assign(extra=1))
    with pytest.raises(AeronoiseError, match=r"gaps differs from its declaration in extra \(columns.py"):
        make_results(tmp_path, events=EVENTS).events()


@pytest.mark.parametrize(
    ("column", "value"),
    [
        (Column("a", "text", "A"), 1.5),
        (Column("a", "integer", "A"), 1.5),
        (Column("a", "flag", "A"), 2),
        (DATE, pd.Timestamp("2024-03-05", tz="UTC")),
    ],
)
def test_a_value_of_another_type_is_never_cast_quietly(column, value):
    with pytest.raises((TypeError, pa.ArrowInvalid)):
        Table("t", "T", (column,)).to_arrow(pd.DataFrame({column.name: [value]}))


def test_brief_columns_are_published_and_published_ones_exist():
    for table in (TABLES | LISTINGS).values():
        assert set(table.brief) <= set(table.published) <= set(table.names)
        assert len(set(table.names)) == len(table.names)


def test_the_page_follows_the_declarations():
    assert tables_page.PAGE.read_text(encoding="utf-8") == tables_page.page(), "python -m tools.tables_page"
