"""A month's last dates, processed alone, in place of those of an earlier build of the whole month."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from noisecore.archive.files import to_frame
from processing.doubts import Doubt, has
from processing.month.declared import TABLES
from processing.month.inputs import OVERLAP

Tables = Mapping[str, pa.Table]

# Shares of the overlap's events, which allow for the few that are a toss-up between two flights.
_MOST_CHANGED = {"flight": 0.05, "counted": 0.02}
_MOST_CHANGED_TIME, _SAME_CLOCK_S = 0.5, 5
_OF_METER = ["clock_offset_s", "clock_doubt_s", "doubts"]
_OF_TIME = ["measured_s", "valid_s", "sparse_s"]


def with_tail(whole: Tables, tail: Tables, first: date, start: pd.Timestamp) -> dict[str, pa.Table]:
    """The tail begins on the date `first`, at `start`. Tables without dates stay as they were learnt."""
    joined = dict(whole)
    for name, table in TABLES.items():
        if "date" in table.names:
            kept, own = whole[name].filter(pc.field("date") < pd.Timestamp(first)), tail[name]
            if name == "findings":
                # Cut in two, as at the end of a month.
                edge = pa.scalar(start, kept["end"].type)
                kept = _replaced(kept, "end", pc.if_else(pc.greater(kept["end"], edge), edge, kept["end"]))
            if name == "events":
                number, taken = own["movement"], pc.max(kept["movement"]).as_py() or 0
                own = _replaced(
                    own, "movement", pc.if_else(pc.less(number, 0), number, pc.add(number, taken + 1))
                )
            joined[name] = pa.concat_tables([kept.cast(own.schema), own])
            if name in ("hours", "periods"):
                joined[name] = joined[name].sort_by("point")
    return joined


def agree(whole: Tables, tail: Tables, start: pd.Timestamp, changed: pd.Timestamp) -> bool:
    """Whether a few days show what the month did, in the overlap from `start` until the records `changed`.

    They do not if only the month reveals a fault, such as a meter that went deaf or a clock that slipped a
    week ago; nor if the tail finds a fault that may reach further back.
    """
    events = [
        to_frame(each["events"].select(["point", "time", "corrected_time", *_MOST_CHANGED, *_OF_METER]))
        for each in (whole, tail)
    ]
    return (
        _lasting_findings(whole, start, changed) == _lasting_findings(tail, start, changed)
        and _same_meters(*events)
        and _same_matches(*(each[each["corrected_time"].between(start, changed)] for each in events))
        and _same_time(whole, tail, start, changed)
    )


def _replaced(table: pa.Table, name: str, values: pa.ChunkedArray) -> pa.Table:
    field = table.schema.field(name)
    return table.set_column(table.schema.get_field_index(name), field, values.cast(field.type))


def _lasting_findings(tables: Tables, start: pd.Timestamp, changed: pd.Timestamp) -> set[tuple[str, str]]:
    found = to_frame(tables["findings"])
    lasting = found[(found["time"] <= start) & (found["end"] >= start + (changed - start) / 2)]
    return set(zip(lasting["kind"], lasting["point"].fillna(""), strict=True))


def _same_meters(whole: pd.DataFrame, tail: pd.DataFrame) -> bool:
    """Each event of the tail finds its point's clock and sensitivity as the month last knew them."""
    known = pd.merge_asof(
        tail.sort_values("time"), whole.sort_values("time"), on="time", by="point", suffixes=("", "_was")
    ).dropna(subset="doubts_was")
    # A clock that far out could move a new event to a date that is kept.
    if (known["clock_offset_s_was"].abs() >= OVERLAP.total_seconds()).any():
        return False
    slipped = [(known[name] - known[f"{name}_was"]).abs() > _SAME_CLOCK_S for name in _OF_METER[:2]]
    stepped = has(known["doubts"] ^ known["doubts_was"].astype(np.int64), Doubt.sensitivity)
    return not (stepped.any() or any(each.any() for each in slipped))


def _same_matches(whole: pd.DataFrame, tail: pd.DataFrame) -> bool:
    both = whole.merge(tail, on=["point", "time"], suffixes=("_was", ""))
    if not len(both) == len(whole) == len(tail):
        return False
    both = both.fillna({"flight": "", "flight_was": ""})
    return all((both[n] != both[f"{n}_was"]).sum() <= share * len(both) for n, share in _MOST_CHANGED.items())


def _same_time(whole: Tables, tail: Tables, start: pd.Timestamp, changed: pd.Timestamp) -> bool:
    within = (pc.field("start") >= start) & (pc.field("end") <= changed)
    was, now = (
        to_frame(each["hours"].select(["point", "start", "end", *_OF_TIME]).filter(within))
        .groupby("point")[_OF_TIME]
        .sum()
        for each in (whole, tail)
    )
    moved_s = was.sub(now, fill_value=0).abs().to_numpy()
    return not (moved_s > _MOST_CHANGED_TIME * (changed - start).total_seconds()).any()
