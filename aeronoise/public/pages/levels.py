"""The first page, each point's levels, and the zones."""

from typing import Any

from fastapi import APIRouter, Request, Response

from aeronoise.public.content import words
from aeronoise.public.content.figures import Figures, MonthFigures, last_public_date
from aeronoise.public.pages.render import drawing, not_found, shared_page, wording_of
from aeronoise.public.site import site_of
from aeronoise.web.display.charts import Bar, Chart
from aeronoise.web.pages.render import url
from noisecore.standards.niisf import PERIODS
from processing.statistics.overview import WORST_FIRST
from reports.wording import Row, Wording

router = APIRouter()


def by_point(month: MonthFigures | None) -> dict[str, dict[str, Row]]:
    """The verdicts of each point's day and night."""
    points: dict[str, dict[str, Row]] = {}
    for row in month.verdicts.to_dict("records") if month else ():
        points.setdefault(row["point"], {})[row["period"]] = row
    return points


def _month(request: Request, figures: Figures) -> MonthFigures | None:
    if not (wanted := request.query_params.get("month")):
        return figures.latest
    if not (found := [each for month, each in figures.months.items() if str(month) == wanted]):
        raise not_found()
    return found[0]


def _marks(t: Wording, month: MonthFigures | None) -> dict[str, Any]:
    marks = {}
    for point, periods in by_point(month).items():
        worst = min(periods.values(), key=lambda row: WORST_FIRST.index(row["verdict"]))
        link = url("/levels-at", point=point, month=month and month.month)
        marks[point] = {"look": worst["verdict"], "note": words.verdict_name(t, worst), "href": link}
    return marks


@router.get("/")
async def home(request: Request) -> Response:
    figures = await site_of(request).figures()
    month = _month(request, figures)

    def context() -> dict[str, Any]:
        day = month.last if month else last_public_date(site_of(request).results)
        return {"figures": figures, "month": month, "points": by_point(month)} | {
            "drawing": drawing(request, day),
            "marks": _marks(wording_of(request), month),
        }

    return await shared_page(request, "home.html", context, figures.as_of, month=month and month.month)


@router.get("/levels-at")
async def point(request: Request, point: str = "") -> Response:
    figures = await site_of(request).figures()
    month, t = _month(request, figures), wording_of(request)

    def context() -> dict[str, Any]:
        if month is None or point not in (points := by_point(month)):
            raise not_found()
        own = month.daily[month.daily["point"] == point]
        rows = {period: own[own["period"] == period].to_dict("records") for period in PERIODS}
        bars = {period: [_bar(t, row) for row in rows[period]] for period in PERIODS}
        charts = {period: Chart.of_levels(bars[period], [*bars["day"], *bars["night"]]) for period in PERIODS}
        dates = list(zip(rows["day"], rows["night"], strict=True))
        shown = {"figures": figures, "month": month, "point": point, "periods": points[point]}
        return shown | {"charts": charts, "dates": dates}

    return await shared_page(
        request, "point.html", context, figures.as_of, point=point, month=month and month.month
    )


def _bar(t: Wording, row: Row) -> Bar:
    unsure = row["standing"] == "unbounded" or words.is_provisional(row)
    look = [row["period"], row["standing"], "gap" * (not row["coverage"]), "noted" * unsure]
    return Bar(
        str(row["date"].day), row["laeq"], t.long_date(row["date"]), "#dates", " ".join(look), row["limit"]
    )


@router.get("/zones")
async def zones(request: Request) -> Response:
    figures = await site_of(request).figures()

    def context() -> dict[str, Any]:
        day = last_public_date(site_of(request).results)
        return {"zones": figures.zones, "drawing": drawing(request, day, figures.zones)}

    return await shared_page(request, "zones.html", context, figures.as_of)
