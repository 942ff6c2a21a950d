"""What differs between two revisions of a bulletin."""

from collections.abc import Mapping

import pandas as pd

from noisecore.decibels import rounded

Tables = Mapping[str, pd.DataFrame]

COMPARED = ("verdicts", "monthly", "daily", "exceedances")
_PERIOD = ["point", "date", "period"]
_COLUMNS = {
    "what": "str",
    "point": "str",
    "date": "datetime64[us]",
    "period": "str",
    "time": "datetime64[us, UTC]",
    "value_before": "float",
    "value": "float",
    "status_before": "str",
    "status": "str",
    "flight_before": "str",
    "flight": "str",
}


def no_differences() -> pd.DataFrame:
    return pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)


def differences(before: Tables, after: Tables) -> pd.DataFrame:
    """A row for each verdict, level, count, coverage and exceedance that reads differently."""

    def changed(what: str, table: str, key: list[str], **columns: str) -> pd.DataFrame:
        old, new = (_as_printed(tables[table], key, columns) for tables in (before, after))
        both = new.merge(old, on=key, how="outer", suffixes=("", "_before"))
        same = pd.Series(True, index=both.index)
        for name in columns.keys() - {"time"}:
            now, then = both[name], both[f"{name}_before"]
            same &= (now == then) | (now.isna() & then.isna())
        return both[~same].assign(what=what)

    before, after = (
        {**tables, "exceedances": _with_stored_time(tables["exceedances"])} for tables in (before, after)
    )
    shown = {name: name for name in ("time", "value", "status", "flight")}
    events = changed("exceedance", "exceedances", [*_PERIOD, "stored_time"], **shown)
    parts = [
        changed("verdict", "verdicts", ["point", "period"], status="verdict"),
        events.assign(time=events["time"].fillna(events["time_before"]))[
            list(events.columns.intersection(list(_COLUMNS)))
        ],
        changed("monthly_laeq", "monthly", ["point", "period"], value="laeq"),
        changed("events", "monthly", ["point", "period"], value="events"),
        changed("coverage", "monthly", ["point", "period"], value="coverage"),
        changed("daily_laeq", "daily", _PERIOD, value="laeq"),
    ]
    return pd.concat([no_differences(), *parts], ignore_index=True).astype(_COLUMNS)


def _with_stored_time(exceedances: pd.DataFrame) -> pd.DataFrame:
    """An event is known by its stored time, which no correction of a clock moves.

    A revision whose clocks were never corrected may have kept that time alone.
    """
    return (
        exceedances if "stored_time" in exceedances else exceedances.assign(stored_time=exceedances["time"])
    )


def _as_printed(table: pd.DataFrame, key: list[str], columns: dict[str, str]) -> pd.DataFrame:
    shown = table[key].assign(**{name: table[source] for name, source in columns.items()})
    if "value" in columns:
        shown["value"] = rounded(shown["value"] * (100 if columns["value"] == "coverage" else 1))
    return shown
