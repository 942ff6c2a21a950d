"""Everything that bears on one event."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from aeronoise import overrides
from aeronoise.export import json_rows
from aeronoise.site import Site
from aeronoise.web.errors import NotFoundError
from noisecore.decibels import exceeds
from processing.limits import limits_for

NEARBY = pd.Timedelta(minutes=8)
_CHECKS_WITHIN = pd.Timedelta(days=35)


@dataclass(frozen=True)
class Evidence:
    # One row, with its `limit`, `limit_name`, and the `status` and `status_codes` of any exceedance.
    event: pd.DataFrame
    same_flight: pd.DataFrame
    # Movements near it in time, with the event's `delay_s` after each.
    movements: pd.DataFrame
    versions: pd.DataFrame
    decisions: pd.DataFrame
    # The sensitivity checks just before and after it.
    calibrations: pd.DataFrame

    def as_json(self, timezone: str) -> dict[str, Any]:
        tables = {name: json_rows(table, timezone) for name, table in vars(self).items()}
        return tables | {"event": tables["event"][0]}


def evidence(site: Site, point: str, moment: datetime) -> Evidence:
    time = pd.Timestamp(moment).tz_convert("UTC").as_unit("us")
    dates = site.calendar.date_of(time - NEARBY), site.calendar.date_of(time + NEARBY)
    near = (pc.field("time") >= time - NEARBY) & (pc.field("time") <= time + NEARBY)
    around = site.table("events", *dates, where=near)
    # The fraction of a second may be left out.
    own = around[around["point"] == point]
    event = own[(own["time"] == time) | (own["time"].dt.floor("s") == time)].sort_values("time").head(1)
    if event.empty:
        raise NotFoundError(f'point "{point}" has no event at {moment.isoformat()}')
    time = event["time"].iloc[0]
    event = event.join(limits_for(event, "lamax", site.settings)[["limit", "limit_name"]])
    row, day = event.iloc[0], site.calendar.date_of(time)
    status = codes = None
    if row["counted"] and exceeds(row["lamax"], row["limit"]):
        found = site.exceedances(day, day, [point])
        status, codes = found.loc[found["time"] == time, ["status", "reason_codes"]].iloc[0]
    movements = site.table("movements", *dates, where=near)
    decisions = overrides.history(site, day, day, [point])
    checks = site.snapshot().read("calibrations", time - _CHECKS_WITHIN, time + _CHECKS_WITHIN, [point])
    heard = ["point", "time", "lamax", "exposure", "duration", "slant_m"]
    return Evidence(
        event.assign(status=status, status_codes=codes),
        around.loc[around["flight"] == row["flight"], heard],
        movements.assign(delay_s=(time - movements["time"]).dt.total_seconds()),
        site.snapshot().versions("events", time, time + pd.Timedelta(1, "us"), [point]),
        decisions[decisions["time"] == time],
        pd.concat([checks[checks["time"] <= time].tail(1), checks[checks["time"] > time].head(1)]),
    )
