"""The month's summary, levels over time and the map."""

from collections.abc import Hashable, Mapping
from datetime import date, timedelta
from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office.complaints import statistics
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.display.charts import Bar, Chart
from aeronoise.web.display.map import base_map
from aeronoise.web.display.words import laeq_range
from aeronoise.web.inputs.filters import Dates, LevelFilter
from aeronoise.web.lookup import queries
from aeronoise.web.pages.render import render, url, wording_of
from aeronoise.web.state.dashboard import TheOffice
from aeronoise.web.state.views import View
from noisecore import decibels
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.periods import Month
from processing.compliance.standing import of_levels
from reports.wording import Wording, missing
from reports.zones.wording import say

router = APIRouter()

RANKED = 8
MOST_SPANS, MOST_CELLS = 400, 4000


def dates_or_last_month(view: View, wanted: Dates) -> tuple[date, date]:
    """A missing end is that of the other's month; with neither, the month of the latest events."""
    first, last = view.dates_of(Month.of(wanted.first or wanted.last or view.last_date))
    return wanted.first or first, wanted.last or max(last, view.last_date)


def _month(view: View, month: str | None) -> dict[str, Any]:
    chosen = Month.parse(month) if month else Month.of(view.last_date)
    first, last = view.dates_of(chosen)
    months = sorted({chosen, *view.results.derived.months()}, reverse=True)
    return {"view": view, "month": chosen, "months": months, "first": first, "last": last}


def _verdicts(view: View, first: date, last: date) -> dict[str, dict[str, Mapping[Hashable, Any]]]:
    found: dict[str, dict[str, Mapping[Hashable, Any]]] = {}
    verdicts = view.results.verdicts(first, last)
    for row in verdicts.assign(standing=of_levels(verdicts)).to_dict("records"):
        found.setdefault(row["point"], {})[row["period"]] = row
    return found


@router.get("/summary")
@needs(Role.VIEWER)
def summary(request: Request, dashboard: TheOffice, month: str | None = None) -> Response:
    view, t = dashboard.view(), wording_of(request)
    context = _month(view, month)
    first, last = context["first"], context["last"]
    columns = ["corrected_time", "counted", "designator", "airline", "lamax", "exposure"]
    events = view.results.events(first, last, columns=columns)
    aircraft = events[events["counted"].astype(bool)]
    by_hour = aircraft["corrected_time"].dt.tz_convert(t.timezone).dt.hour.value_counts()
    half_hours = pd.Series(pd.date_range(f"{first} 00:30", periods=24, freq="h"))
    periods = view.results.calendar.label(
        pd.Series(view.results.calendar.instants(pd.DatetimeIndex(half_hours)))
    )
    bars = [
        Bar(
            f"{hour:02}",
            count := int(by_hour.get(hour, 0)),
            f"{hour:02}:00–{hour + 1:02}:00 · {t.count(count)}",
            url("/events", first=first, last=last, counted=1, hour=hour),
            period,
        )
        for hour, period in enumerate(periods["period"])
    ]
    return render(
        request,
        "summary.html",
        **context,
        verdicts=_verdicts(view, first, last),
        aircraft=len(aircraft),
        hourly=Chart.of_counts(bars),
        types=_ranked(aircraft, "designator"),
        airlines=_ranked(aircraft, "airline"),
        complaints=statistics(dashboard.results, context["month"]),
    )


def _ranked(events: pd.DataFrame, by: str) -> pd.DataFrame:
    energy = pd.Series(decibels.energy(events["exposure"]), index=events.index)
    table = events.assign(share=energy / energy.sum()).groupby(by)
    ranked = table.agg(events=("lamax", "size"), lamax=("lamax", "max"), share=("share", "sum"))
    return ranked.nlargest(RANKED, "share").reset_index(names="name")


@router.get("/levels")
@needs(Role.VIEWER)
def levels(request: Request, dashboard: TheOffice, wanted: Annotated[LevelFilter, Query()]) -> Response:
    view, t = dashboard.view(), wording_of(request)
    first, last = dates_or_last_month(view, wanted)
    if (last - first).days > MOST_SPANS * {"day": 1, "week": 7}.get(wanted.by, 31):
        raise UsageError(msg("that is too many bars; choose fewer dates, or weeks or months"))
    wanted = wanted.model_copy(update={"first": first, "last": last})
    table = queries.levels(view.results, wanted.model_copy(update={"point": [], "period": None}))
    table = table.assign(
        first=table["date"].mask(table["date"] < pd.Timestamp(first), pd.Timestamp(first)),
        last=_span_ends(table["date"], wanted.by, last),
    )
    table = queries.with_limit(table.assign(date=table["last"]), "laeq", dashboard.settings).assign(
        date=table["date"]
    )
    loudest = table.sort_values("laeq", ascending=False)["point"].head(1).tolist()
    point = next(iter(wanted.point or loudest), None)
    own = table[table["point"] == point]
    day, night = (_level_bars(t, own[own["period"] == name], wanted.by) for name in ("day", "night"))
    period = wanted.period or "night"
    grid = table[table["period"] == period]
    return render(
        request,
        "levels.html",
        view=view,
        wanted=wanted,
        point=point,
        points=table["point"].unique().tolist(),
        period=period,
        spans=[{row["period"]: row for row in rows} for rows in _rows_by(own, "date").values()],
        charts={"day": Chart.of_levels(day, night), "night": Chart.of_levels(night, day)},
        grid=_rows_by(grid, "point") if len(grid) <= MOST_CELLS else {},
    )


def _rows_by(table: pd.DataFrame, column: str) -> dict[Any, list[Mapping[Hashable, Any]]]:
    found: dict[Any, list[Mapping[Hashable, Any]]] = {}
    for row in table.to_dict("records"):
        found.setdefault(row[column], []).append(row)
    return found


def _span_ends(starts: "pd.Series[Any]", by: str, last: date) -> "pd.Series[Any]":
    """The last date of each span, within the range."""
    by_span = {"day": starts, "week": starts + timedelta(days=6), "month": starts + pd.offsets.MonthEnd(0)}
    ends: pd.Series[Any] = by_span.get(by, starts)
    return ends.mask((ends > pd.Timestamp(last)) | (by == "all"), pd.Timestamp(last))


def _level_bars(t: Wording, rows: pd.DataFrame, by: str) -> list[Bar]:
    bars = []
    for row in rows.to_dict("records"):
        unmeasured = not row["coverage"]
        nothing = t("not measured") if unmeasured else t("no aircraft")
        level = nothing if missing(row["laeq"]) else t.level(row["laeq"])
        look = [row["period"], row["standing"], "gap" * unmeasured]
        bars.append(
            Bar(
                f"{row['date']:%m.%Y}" if by == "month" else t.short_date(row["first"]),
                row["laeq"],
                " · ".join(
                    filter(
                        None,
                        (
                            t.dates(row["first"], row["last"]),
                            level,
                            laeq_range(t, row),
                            t.flags(row["notes"]),
                        ),
                    )
                ),
                url(
                    "/events", **{name: row[name] for name in ("first", "last", "point", "period")}, counted=1
                ),
                " ".join([*look, "noted" * bool(row["notes"])]),
                row["limit"],
            )
        )
    return bars


@router.get("/map")
@needs(Role.VIEWER)
def zone_map(request: Request, dashboard: TheOffice, month: str | None = None) -> Response:
    view = dashboard.view()
    context = _month(view, month)
    # The bulletin's dates, so that the two draw the same zones: a running month stops at yesterday.
    ended = min(context["last"], view.results.calendar.date_of(view.as_of) - timedelta(1))
    prediction = dashboard.predicted(context["first"], max(context["first"], ended))
    zones = prediction.zone_map()
    return render(
        request,
        "map.html",
        **context,
        drawing=base_map(dashboard.settings, wording_of(request), context["last"], zones),
        verdicts=_verdicts(view, context["first"], context["last"]),
        basis=prediction.basis,
        notes=[say(note, wording_of(request).lang) for note in prediction.notes],
    )
