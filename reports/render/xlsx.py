"""Tables as an XLSX workbook with real numbers and dates.

XlsxWriter makes the workbook, its styles and its headers. It writes cells one at a time, which takes
seconds for a busy airport's exceedances, so the rows are built here a column at a time and put in after.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from reports.render.palette import COLOURS

MAX_ROWS = 1_000_000
_MAX_TEXT = 32_767
_EXCEL_EPOCH = np.datetime64("1899-12-30", "us")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Excel reads _x0041_ as a letter unless its underscore is itself escaped.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class SheetColumn:
    title: str
    # Text, numbers, or times without a zone.
    values: "pd.Series[Any]"
    number_format: str = "General"


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[SheetColumn]


def to_xlsx(sheets: Sequence[Sheet], title: str, warning: str = "") -> bytes:
    """The header is each sheet's first row. `warning` heads every printed page and colours the headers."""
    pages = [page for sheet in sheets for page in _within_the_row_limit(sheet)]
    skeleton, styles = _skeleton(pages, title, warning)
    paths = {f"xl/worksheets/sheet{number}.xml": page for number, page in enumerate(pages, start=1)}
    out = io.BytesIO()
    with zipfile.ZipFile(skeleton) as source, zipfile.ZipFile(out, "w") as target:
        for entry in source.infolist():
            content = source.read(entry)
            if entry.filename in paths:
                content = _filled(content, paths[entry.filename], styles)
            target.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return out.getvalue()


def _length(sheet: Sheet) -> int:
    return len(sheet.columns[0].values)


def _within_the_row_limit(sheet: Sheet) -> list[Sheet]:
    return [
        Sheet(
            f"{sheet.name} {start // MAX_ROWS + 1}" if start else sheet.name,
            [
                SheetColumn(c.title, c.values.iloc[start : start + MAX_ROWS], c.number_format)
                for c in sheet.columns
            ],
        )
        for start in range(0, max(_length(sheet), 1), MAX_ROWS)
    ]


def _skeleton(sheets: Sequence[Sheet], title: str, warning: str) -> tuple[io.BytesIO, dict[str, int]]:
    """The workbook without its rows, and the style number of each number format."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"title": _NOT_XML.sub(" ", title), "comments": warning})
        colour = COLOURS["bad" if warning else "accent"]
        header = book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "font_color": "white", "bg_color": colour}
        )
        codes = {column.number_format for sheet in sheets for column in sheet.columns}
        formats = {code: book.add_format({"num_format": code}) for code in codes}
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            for index, column in enumerate(sheet.columns):
                page.set_column(index, index, _width(column), formats[column.number_format])
                page.write_string(0, index, column.title, header)
            page.set_row(0, 48)
            page.freeze_panes(1, 1)
            page.autofilter(0, 0, _length(sheet), len(sheet.columns) - 1)
            page.set_landscape()
            page.fit_to_pages(1, 0)
            page.repeat_rows(0)
            page.set_header(f"&L&A&C{warning}")
    return out, {code: style.xf_index or 0 for code, style in formats.items()}


def _width(column: SheetColumn) -> float:
    values = column.values
    longest = values.str.len().max() if values.dtype == "str" and values.notna().any() else 0
    title = max(len(column.title) / 2.5, *map(len, column.title.split()))
    return float(min(70, max(longest, len(column.number_format), title + 2, 8)) + 2)


def _filled(skeleton: bytes, sheet: Sheet, styles: dict[str, int]) -> bytes:
    count = _length(sheet)
    numbers = pa.array(np.arange(2, count + 2)).cast(pa.large_string())
    cells = [
        _join(f'<c r="{xl_col_to_name(index)}', numbers, _contents(column, styles)).fill_null("")
        for index, column in enumerate(sheet.columns)
    ]
    lines = _join('<row r="', numbers, '">', *cells, "</row>").cast(pa.large_binary())
    rows = b"".join(lines.to_pylist())
    extent = f'<dimension ref="A1:{xl_col_to_name(len(cells) - 1)}{count + 1}"/>'.encode()
    skeleton = re.sub(rb"<dimension [^>]*>", extent, skeleton, count=1)
    return skeleton.replace(b"</sheetData>", rows + b"</sheetData>")


def _contents(column: SheetColumn, styles: dict[str, int]) -> pa.Array:
    """Each cell after its address; null where it is empty. Text is never a formula."""
    values = column.values
    if values.dtype == "str":
        texts = pc.dictionary_encode(pa.array(values.where(values != ""), pa.large_string()))
        texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
        escaped = pa.array([_as_xml(text) for text in texts.dictionary.to_pylist()], pa.large_string())
        return _join('" t="inlineStr"><is><t xml:space="preserve">', escaped, "</t></is></c>").take(
            texts.indices
        )
    if values.dtype.kind == "M":
        numbers = (values.to_numpy(dtype="datetime64[us]") - _EXCEL_EPOCH) / np.timedelta64(1, "D")
    else:
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
    digits = pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.large_string())
    return _join(f'" s="{styles[column.number_format]}"><v>', digits, "</v></c>")


def _as_xml(text: str) -> str:
    return escape(_LIKE_AN_ESCAPE.sub("_x005F_", _NOT_XML.sub(" ", text[:_MAX_TEXT])))


def _join(*parts: Any) -> pa.Array:
    pieces = [pa.scalar(part, pa.large_string()) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.binary_join_element_wise(*pieces)
