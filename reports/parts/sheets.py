"""Tables of figures as the sheets of a workbook, in the reader's language."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from noisecore.decibels import rounded
from noisecore.language import msg_in
from noisecore.settings import Settings
from reports.parts.letter import simulation_warning
from reports.render.xlsx import Sheet, SheetColumn, to_xlsx
from reports.wording import Wording
from reports.wording.columns import COLUMNS, SHEETS
from reports.wording.terms import TERMS

_TERM_GROUPS = {
    **{group: (group,) for group in TERMS},
    "laeq_verdict": ("verdict",),
    "what": ("change",),
    "status": ("status", "verdict"),
    "status_before": ("status", "verdict"),
    "by": ("tally",),
    "key": ("complaint", "period", "tally"),
}


def published(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that only the program reads."""
    return table.drop(columns=["doubts", "unchecked_conditions", "range_matters"], errors="ignore")


def table_title(name: str, t: Wording) -> str:
    return t(SHEETS[name])


def workbook(
    title: str,
    about: Sequence[tuple[str, str]],
    tables: Mapping[str, pd.DataFrame],
    settings: Settings,
    t: Wording,
    mark: str = "",
) -> bytes:
    """A first sheet that says what this is, then a sheet for each table that has rows."""
    warning = " · ".join(filter(None, (mark, simulation_warning(settings, t))))
    lines = [*[(t("Warning"), warning)] * bool(warning), *about]
    names, texts = (
        pd.Series([line[side].replace("L_", "L") for line in lines], dtype="str") for side in (0, 1)
    )
    cover = Sheet(
        t(msg_in("sheet", "About")),
        [SheetColumn(settings.airport.name_in(t.lang), names), SheetColumn(title, texts)],
    )
    sheets = [
        Sheet(
            table_title(name, t),
            [_column(str(column), values, t) for column, values in published(table).items()],
        )
        for name, table in tables.items()
        if len(table)
    ]
    return to_xlsx([cover, *sheets], title, warning)


def _column(name: str, values: "pd.Series[Any]", t: Wording) -> SheetColumn:
    title, day = t(COLUMNS[name]), t(msg_in("date format of Excel", "yyyy-mm-dd"))
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return SheetColumn(title, values.dt.tz_convert(t.timezone).dt.tz_localize(None), f"{day} hh:mm:ss")
    match values.dtype.kind:
        case "M":
            return SheetColumn(title, values, day)
        case "i" | "u":
            return SheetColumn(title, values, "0")
        case "b":
            return SheetColumn(title, _worded(values, t.yes_no))
        case "f":
            share = name.endswith(("coverage", "_share", "confidence"))
            shown = (
                "0.0%"
                if share
                else "0.00000"
                if name in ("lat", "lon")
                else "0.00"
                if name == "drift"
                else "0.0"
            )
            # With fewer places, Excel would round a second time and could show another figure than the PDF.
            return SheetColumn(title, pd.Series(rounded(values, 6)), shown)
    words = _words_of(name, t)
    return SheetColumn(title, _worded(values, words) if words else values.astype("str"))


def _words_of(name: str, t: Wording) -> Callable[[Any], str] | None:
    if name in _TERM_GROUPS:
        terms = {code: t(term) for group in _TERM_GROUPS[name] for code, term in TERMS[group].items()}
        return lambda code: terms[code].replace("L_", "L") if code in terms else code
    special: dict[str, Callable[[Any], str]] = {
        "airline": t.airline,
        "limit_name": t.limit_name,
        "unchecked": t.conditions,
    }
    return t.flags if name in ("notes", "flags", "reason_codes") else special.get(name)


def _worded(values: "pd.Series[Any]", words: Callable[[Any], str]) -> "pd.Series[str]":
    codes, distinct = pd.factorize(values)
    return pd.Series(pd.array([words(value) for value in distinct], dtype="str").take(codes, allow_fill=True))
