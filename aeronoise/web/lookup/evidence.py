"""Everything that bears on one event."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from aeronoise.office import overrides
from aeronoise.results.export import json_rows
from aeronoise.results.listings import published
from aeronoise.results.queries import Results
from aeronoise.web.errors import NotFoundError
from noisecore.language import msg
from noisecore.periods import ONE_DAY
from processing.compliance.limits import limits_for
from processing.compliance.standing import Standing, of_events

NEARBY = pd.Timedelta(minutes=8)
_NEIGHBOURS = 10
_CHECKS_WITHIN = pd.Timedelta(days=35)


@dataclass(frozen=True)
class Evidence:
    # One row, with its `limit`, `limit_name`, `standing`, and any exceedance's `status` and `status_codes`.
    event: pd.DataFrame
    same_flight: pd.DataFrame
    # The other events nearest in time, at any point, each `later_s` after it.
    neighbours: pd.DataFrame
    # Movements near it in time, with the event's `delay_s` after each.
    movements: pd.DataFrame
    versions: pd.DataFrame
    decisions: pd.DataFrame
    # The sensitivity checks just before and after it.
    calibrations: pd.DataFrame

    def as_json(self, timezone: str) -> dict[str, Any]:
        tables = {name: json_rows(table, timezone) for name, table in vars(self).items()}
        return tables | {"event": tables["event"][0]}


def evidence(results: Results, point: str, moment: datetime) -> Evidence:
    event = _event(results, point, pd.Timestamp(moment).tz_convert("UTC").as_unit("us"))
    event = event.join(limits_for(event, "lamax", results.settings)[["limit", "limit_name"]])
    row = event.iloc[0]
    time, heard_at, day = row["time"], row["corrected_time"], row["date"].date()
    dates = results.calendar.date_of(heard_at - NEARBY), results.calendar.date_of(heard_at + NEARBY)

    def near(column: str) -> Any:
        return (pc.field(column) >= heard_at - NEARBY) & (pc.field(column) <= heard_at + NEARBY)

    standing, status, codes = of_events(event).iloc[0], None, None
    if standing != Standing.within:
        found = results.exceedances(day, day, [point])
        for listed in found[found["time"] == time].to_dict("records"):
            status, codes = listed["status"], listed["reason_codes"]
    heard = ["point", "time", "lamax", "exposure", "duration", "slant_m"]
    around = results.derived.table(
        "events", *dates, None, [*heard, "flight", "corrected_time"], near("corrected_time")
    )
    others = around[(around["point"] != point) | (around["time"] != time)]
    later_s = (others["corrected_time"] - heard_at).dt.total_seconds()
    movements = results.derived.table("movements", *dates, where=near("time"))
    stored_on = results.calendar.date_of(time)
    decisions = overrides.history(results, stored_on, stored_on, [point])
    checks = results.snapshot().read("calibrations", time - _CHECKS_WITHIN, time + _CHECKS_WITHIN, [point])
    return Evidence(
        event.assign(standing=standing, status=status, status_codes=codes),
        around.loc[around["flight"] == row["flight"], heard],
        others.assign(later_s=later_s)[later_s.abs().rank(method="first") <= _NEIGHBOURS],
        movements.assign(delay_s=(heard_at - movements["time"]).dt.total_seconds()),
        results.snapshot().versions("events", time, time + pd.Timedelta(1, "us"), [point]),
        decisions[decisions["time"] == time],
        pd.concat([checks[checks["time"] <= time].tail(1), checks[checks["time"] > time].head(1)]),
    )


def _event(results: Results, point: str, time: pd.Timestamp) -> pd.DataFrame:
    """By its stored time, of which the fraction of a second may be left out."""
    second = (pc.field("time") >= time) & (pc.field("time") < time + pd.Timedelta(seconds=1))
    day = results.calendar.date_of(time)
    # A corrected clock may have moved it to the date before or after.
    for first, last in ((day, day), (day - ONE_DAY, day + ONE_DAY)):
        own = results.derived.table("events", first, last, [point], where=second)
        own = own[(own["time"] == time) | (own["time"].dt.floor("s") == time)]
        if len(own):
            return published(own.sort_values("time").head(1)).drop(columns="unchecked_conditions")
    local = time.tz_convert(results.calendar.timezone).isoformat()
    raise NotFoundError(msg('point "{point}" has no event at {time}', point=point, time=local))
