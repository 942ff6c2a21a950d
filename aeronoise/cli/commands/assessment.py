"""Judgements over a range of dates, and the rest of GOST 22283-88 Appendix 1."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from aeronoise.cli.options import (
    Format,
    From,
    OutputFormat,
    Points,
    To,
    open_listing,
    open_results,
    parse_date,
)
from aeronoise.cli.screen import warn
from noisecore.language import msg

app = typer.Typer()

Range = Annotated[str, typer.Argument(help="A month (2022-12) or dates (2022-12-01..2022-12-07).")]


def _dates(text: str) -> tuple[date, date]:
    from noisecore.periods import Month

    if ".." in text:
        first, _, last = text.partition("..")
        return parse_date(first), parse_date(last)
    month = Month.parse(text)
    return month.first, month.last


@app.command()
def verdicts(
    first: From = None, last: To = None, points: Points = None, format: Format = OutputFormat.table
) -> None:
    """Say whether each point complies over a range (§2.1).

    Example: aeronoise verdicts --from 2022-12-01 --to 2022-12-31
    """
    from aeronoise.cli.output import emit
    from aeronoise.results.listings import published

    emit(published(open_listing(first, last).verdicts(first, last, points)), format)


@app.command()
def change(before: Range, after: Range, points: Points = None, format: Format = OutputFormat.table) -> None:
    """Say whether noise became worse between two ranges (§1.4).

    Example: aeronoise change 2022-12-01..2022-12-07 2022-12-08..2022-12-14
    """
    from aeronoise.cli.output import emit

    emit(open_results().change(_dates(before), _dates(after), points), format)


@app.command()
def methods(
    first: From = None, last: To = None, points: Points = None, format: Format = OutputFormat.table
) -> None:
    """Show how far methods 1 and 2 lie above method 3 at each point, in dB.

    Example: aeronoise methods --from 2022-12-01
    """
    from aeronoise.cli.output import emit

    emit(open_listing(first, last).method_gaps(first, last, points), format)


@app.command()
def forecast(
    timetable: Annotated[Path, typer.Argument(help="TOML with [[flights]]: type, operation, day, night.")],
    first: From = None,
    last: To = None,
    points: Points = None,
    types: Annotated[bool, typer.Option("--types", help="List the means of each type instead.")] = False,
    format: Format = OutputFormat.table,
) -> None:
    """Forecast L_Aeq for a timetable from each type's measured mean (Appendix 1).

    The dates choose the measurements that the means come from.

    Example: aeronoise forecast config/timetable.toml --from 2022-12-01
    """
    from aeronoise.cli.output import emit
    from noisecore.fleet import Fleet
    from noisecore.settings.base import read_toml
    from processing.doubts import MEANINGS, Doubt, has, union
    from processing.levels import forecast
    from processing.validity import gaps

    flights = read_toml(timetable, forecast.Timetable).flights
    results = open_results().frozen()
    heard = results.events(first, last, columns=forecast.FORECAST_COLUMNS)
    hours, unmeasured = (
        results.derived.table("hours", first, last, columns=gaps.HOUR_COLUMNS),
        results.gaps(first, last),
    )
    movements, fleet = results.movements(first, last), Fleet(results.settings.fleet)
    means = forecast.type_means(flights, heard, movements, hours, unmeasured, fleet)
    means = means[means["point"].isin(points)] if points else means
    result = forecast.forecast(
        means, forecast.point_doubts(heard, results.account(first, last)), results.calendar
    )
    emit(means if types else result.drop(columns="doubts"), format)
    meanings = MEANINGS | {Doubt.flagged_events: msg("over a quarter of a type's events are not confirmed")}
    for doubt in union(result["doubts"]) & ~Doubt.few_measurements:
        where = ", ".join(result["point"][has(result["doubts"], doubt)].unique())
        warn(
            msg(
                "Warning: the forecast rests on doubtful data at {points}: {reason}.",
                points=where,
                reason=meanings[doubt],
            )
        )
    if result["left_out"].any():
        warn(
            msg(
                "Warning: flights with fewer than five confirmed measurements at a point are left out "
                "there, so its forecast is too low. --types shows which."
            )
        )
