"""The state of each complaint, and anonymous counts."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from noisecore.periods import Calendar
from noisecore.records.complaints import CALCULATED, STATUSES, VERDICTS


@dataclass(frozen=True)
class Statistics:
    total: int
    complainants: int
    # The share of all complaints that the most frequent complainant made.
    top_share: float
    # Houses or positions; and the complaints whose place is not known, which are in none of them.
    places: int
    place_unknown: int
    by_verdict: dict[str, int]
    by_status: dict[str, int]
    by_period: dict[str, int]
    # By the nearest monitoring point; "" where none is near.
    by_point: dict[str, int]
    by_hour: dict[int, int]


def with_state(complaints: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    """Add each complaint's latest `status` and `verdict`, and whether it was `erased`.

    Its `point` and `place` become those of the last step that moved it.
    """
    latest = steps.sort_values("done").groupby("id")[["status", "verdict"]].last()
    table = complaints.join(latest, on="id")
    moves = steps[steps["action"].isin(["place", "correct"])].sort_values("done")
    if len(moves):
        last = moves.drop_duplicates("id", keep="last").set_index("id")
        moved = table["id"].isin(last.index)
        for name in ("point", "place"):
            table[name] = table[name].mask(moved, table["id"].map(last[name]))
    return table.assign(
        status=table["status"].fillna("new"),
        erased=table["id"].isin(steps.loc[steps["action"] == "erase", "id"]),
    )


def count_complaints(complaints: pd.DataFrame, calendar: Calendar) -> Statistics:
    """Counts of a table that `with_state` made."""
    people = complaints["complainant"].value_counts()
    points = complaints["point"].fillna("")
    # Calculated verdicts are listed only where they occur, so that issued bulletins keep their checksums.
    verdicts = _counts(complaints["verdict"].fillna("unchecked"), [*VERDICTS, "unchecked"])
    return Statistics(
        total=len(complaints),
        complainants=len(people),
        top_share=float(people.max() / len(complaints)) if len(people) else float("nan"),
        places=complaints["place"].nunique(),
        place_unknown=int(complaints["place"].isna().sum()),
        by_verdict={name: count for name, count in verdicts.items() if count or name not in CALCULATED},
        by_status=_counts(complaints["status"], list(STATUSES)),
        by_period=_counts(calendar.label(complaints["time"])["period"], ["day", "night"]),
        by_point=_counts(points, sorted(points.unique())),
        by_hour=_counts(complaints["time"].dt.tz_convert(calendar.timezone).dt.hour, list(range(24))),
    )


def _counts(values: "pd.Series[Any]", keys: list[Any]) -> dict[Any, int]:
    found = values.value_counts()
    return {key: int(found.get(key, 0)) for key in keys}
