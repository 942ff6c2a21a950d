"""Faults in the data that correlation brings to light."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from noisecore.records.tables import TIME


class Finding(NamedTuple):
    """`time` and `end` are seconds since 1970. A finding without a point concerns the whole airport."""

    time: float
    end: float
    point: str | None
    kind: str
    value: float
    message: str


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    table = pd.DataFrame(list(findings), columns=Finding._fields)
    for name in ("time", "end"):
        table[name] = pd.to_datetime(table[name].astype(float).round(), unit="s", utc=True).astype(TIME)
    table = table.astype({"point": "str", "kind": "str", "value": float, "message": "str"})
    return table.sort_values(["time", "kind", "point"], ignore_index=True)
