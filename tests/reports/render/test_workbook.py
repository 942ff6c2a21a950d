import io
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from reports.parts.sheets import workbook as worded_workbook
from reports.render import xlsx
from reports.render.xlsx import Sheet, SheetColumn, to_xlsx
from reports.wording import Wording
from tests.support import make_settings


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def test_cells_have_real_types_and_the_readers_words():
    table = pd.DataFrame(
        {
            "time": pd.to_datetime(["2024-03-01 21:30:15Z", None], utc=True),
            "date": pd.to_datetime(["2024-03-01", "2024-03-02"]),
            "period": ["night", "24h"],
            "laeq": [55.126, np.nan],
            "events": [3, 0],
            "coverage": [0.69996, 1.0],
            "notes": ["low_coverage", ""],
            "flight": ["=1+1", None],
            "precipitation": pd.array([False, None], dtype="boolean"),
        }
    )
    settings = make_settings("[documents]\nsimulated = true")
    content = worded_workbook(
        "Title", [], {"daily": table, "zones": table[:0]}, settings, Wording.of(settings, "ru")
    )
    book = opened(content)
    assert book.sheetnames == ["Сведения", "Уровни по датам"]
    assert "СМОДЕЛИРОВАНЫ" in book["Сведения"]["B2"].value
    sheet = book["Уровни по датам"]
    assert list(sheet.values)[1:] == [
        (
            datetime(2024, 3, 2, 0, 30, 15),
            datetime(2024, 3, 1),
            "ночь",
            55.126,
            3,
            0.69996,
            "полнота данных ниже 70 %",
            "=1+1",
            "нет",
        ),
        (None, datetime(2024, 3, 2), "сутки", None, 0, 1, None, None, None),
    ]
    assert (sheet["H2"].data_type, sheet["D2"].number_format, sheet["F2"].number_format) == (
        "s",
        "0.0",
        "0.0%",
    )
    assert opened(content, read_only=True)["Уровни по датам"].calculate_dimension() == "A1:I3"


@given(
    st.lists(
        st.text(st.characters(min_codepoint=32, max_codepoint=0xFFFD, codec="utf-8"), min_size=1), max_size=5
    )
)
def test_text_comes_back_as_it_was(texts):
    texts = [*texts, "_x0041_", " =SUM(A1) ", "</t>&amp;", "007"]
    content = to_xlsx([Sheet("s", [SheetColumn("t", pd.Series([*texts, "a\x00b"], dtype="str"))])], "t")
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows] == ["t", *texts, "a b"]


def test_rows_beyond_a_sheets_limit_go_on_the_next(monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 2)
    book = opened(to_xlsx([Sheet("s", [SheetColumn("n", pd.Series(range(5)))])], "t"))
    assert {sheet.title: [row[0] for row in sheet.values] for sheet in book} == {
        "s": ["n", 0, 1],
        "s 2": ["n", 2, 3],
        "s 3": ["n", 4],
    }
