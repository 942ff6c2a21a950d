"""Tables as CSV and JSON, the same from the command line and the web."""

import csv
import re
from typing import IO, Any

import numpy as np
import pandas as pd

from noisecore.decibels import rounded

# Levels carry 0.01 dB in files and 0.1 dB on screen; shares and positions need more digits.
_DIGITS = {"lat": 6, "lon": 6, "coverage": 4, "confidence": 3}
# A spreadsheet that expects another separator starts a cell after any of them, and takes no heed of quotes.
_FORMULA_START = re.compile(
    r"""^(?=[-+=@\t\r])
    | (?:^|[,;\t\r\n]) [ "]* (?==)
    | [,;\t\r\n] "* (?=[-+@])""",
    re.VERBOSE,
)
_MAY_BE_FORMULA = r'^[\t\r]|(?:^|[,;\t\r\n])[ "]*[-+=@]'


def digits_of(column: str, default: int) -> int:
    return _DIGITS.get(column, 4 if column.endswith(("_share", "_coverage")) else default)


def iso_times(times: "pd.Series[Any]", timezone: str) -> "pd.Series[Any]":
    """ISO 8601 in airport time with the offset; fractions of a second only where there are any."""
    utc = times.to_numpy(dtype="datetime64[us]")
    local = times.dt.tz_convert(timezone).dt.tz_localize(None).to_numpy(dtype="datetime64[us]")
    minutes, positions = np.unique(
        np.nan_to_num((local - utc) / np.timedelta64(1, "m")).astype(int), return_inverse=True
    )
    offsets = np.array([f"{'-' if m < 0 else '+'}{abs(m) // 60 % 24:02}:{abs(m) % 60:02}" for m in minutes])
    text = pd.Series(local, index=times.index).astype("str").str.replace(" ", "T")
    text = text.where(text.str.len() != 10, text + "T00:00:00").str.replace(r"(\.0+|000)$", "", regex=True)
    return text + pd.Series(offsets[positions], index=times.index, dtype="str")


def presentable(frame: pd.DataFrame, timezone: str, digits: int | None = 2) -> pd.DataFrame:
    """Times and dates as text and numbers rounded. A time without a zone is a date."""
    result = frame.copy()
    for name, column in frame.items():
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            result[name] = iso_times(column, timezone)
        elif column.dtype.kind == "M":
            result[name] = column.astype("str")
        elif column.dtype.kind == "f" and digits is not None:
            result[name] = rounded(column.astype(float), digits_of(str(name), digits))
    return result


def json_rows(frame: pd.DataFrame, timezone: str, digits: int | None = 2) -> list[dict[Any, Any]]:
    """One object a row; a missing value is None."""
    shown = presentable(frame, timezone, digits).replace([np.inf, -np.inf], np.nan)
    return shown.astype(object).where(shown.notna(), None).to_dict("records")


def _as_text(cell: str) -> str:
    return _FORMULA_START.sub(lambda found: f"{found[0]}'", cell)


def write_csv(
    frame: pd.DataFrame, timezone: str, out: IO[str], digits: int | None = 2, header: bool = True
) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it, whatever the separator."""
    shown = presentable(frame, timezone, digits)
    for name, column in frame.items():
        if column.dtype.kind == "b":
            shown[name] = column.map({True: "true", False: "false"})
        elif column.dtype.kind == "O":
            risky = column.astype("str").str.contains(_MAY_BE_FORMULA).to_numpy(dtype=bool)
            if risky.any():
                cells = column.to_numpy(dtype=object, copy=True)
                cells[risky] = [_as_text(cell) if isinstance(cell, str) else cell for cell in cells[risky]]
                shown[name] = cells
    shown.columns = pd.Index([_as_text(str(name)) for name in shown.columns])
    shown.to_csv(out, index=False, header=header, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
