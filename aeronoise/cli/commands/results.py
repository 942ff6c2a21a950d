"""Processing, and the listings of its results."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from aeronoise.cli import options
from aeronoise.cli.options import Format, From, OutputFormat, Points, To, open_listing, open_results
from aeronoise.cli.screen import say, warn
from noisecore.language import joined, msg

if TYPE_CHECKING:
    from aeronoise.results.queries import Results

app = typer.Typer()

Wide = Annotated[
    bool, typer.Option("--wide", help="Show every column in a table, as CSV and JSON always do.")
]


@app.command()
def process(
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask cluster.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Local processes to use.")] = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="Process a running month whole, and not only its last dates.")
    ] = False,
) -> None:
    """Bring every derived table up to date.

    Repeat --config to process several airports in one call.

    Example: aeronoise process --config svo.toml --config led.toml --scheduler tcp://127.0.0.1:8786
    """
    from aeronoise.office.documents import watch
    from aeronoise.results.batch import cluster_executor, local_executor, prepare_tracks, run_tasks
    from aeronoise.results.queries import Results
    from aeronoise.results.ranges import MAX_LEVEL_DAYS
    from aeronoise.results.warnings import interim_notes, level_warnings, processing_warnings
    from noisecore.settings import load_settings

    airports = [Results(load_settings(path), not whole) for path in options.CONFIG_FILES]
    airports = [results.around_failures() for results in airports or [open_results(not whole)]]
    stale = [results.derived.pending() for results in airports]
    tasks = [task for own in stale for task in own]
    failures = {results.settings.storage.path: results.derived.failures for results in airports}
    with cluster_executor(scheduler) if scheduler else local_executor(len(tasks), workers) as executor:
        for done, outcome in enumerate(run_tasks(tasks, executor), start=1):
            step = f"[{done}/{len(tasks)}] {outcome.task.settings.airport.icao} {outcome.task.month}"
            warn(msg("{step} failed: {error}", step=step, error=outcome.error) if outcome.error else step)
            if outcome.error:
                failures[outcome.task.settings.storage.path][outcome.task.month] = outcome.error
        for results in airports:
            for month, error in prepare_tracks(results, executor):
                step = f"{results.settings.airport.icao} {month}"
                warn(msg("{step} failed: {error}", step=step, error=error))
                results.derived.failures.setdefault(month, error)
    for results, own in zip(airports, stale, strict=True):
        icao = results.settings.airport.icao
        if own:
            first, last = own[0].month.first, own[-1].month.last
            # An open end, as the months may lie further apart than a range may.
            rebuilt = (
                results.levels(first) if (last - first).days > MAX_LEVEL_DAYS else results.levels(first, last)
            )
            for warning in (
                *processing_warnings(results, first, last),
                *level_warnings(rebuilt),
            ):
                warn(joined(": ", [icao, warning]) if len(airports) > 1 else warning)
        for note in interim_notes(results, None, None):
            warn(joined(": ", [icao, note]) if len(airports) > 1 else note)
        if results.snapshot().files("tracks"):
            from aeronoise.results.crossings import keep_crossings

            keep_crossings(results)
        for concern in watch.check(results):
            warn(joined(": ", [icao, concern.message]) if len(airports) > 1 else concern.message)
        results.derived.tidy()
        if failed := sorted(results.derived.failures):
            months = ", ".join(map(str, failed))
            warn(msg("{airport} is up to date except for {months}.", airport=icao, months=months))
            continue
        say(
            msg(
                "{airport} is up to date. Months rebuilt: {rebuilt} of {months}.",
                airport=icao,
                rebuilt=len(own),
                months=len(results.derived.months()),
            )
        )
    raise typer.Exit(1 if any(failures.values()) else 0)


@app.command()
def events(
    first: From = None,
    last: To = None,
    points: Points = None,
    format: Format = OutputFormat.table,
    wide: Wide = False,
) -> None:
    """List noise events with their source, flight and flags.

    Example: aeronoise events --point F001 --from 2022-12-01 --to 2022-12-01
    """
    from aeronoise.cli.output import emit_parts
    from aeronoise.results import listings
    from noisecore.archive.files import to_frame

    results = open_listing(first, last)
    columns = listings.EVENTS if wide or format != OutputFormat.table else listings.EVENTS_BRIEF
    parts = results.derived.parts("events", first, last, points, columns)
    emit_parts(map(to_frame, parts), format, results.settings.airport.timezone)


@app.command()
def levels(
    first: From = None,
    last: To = None,
    points: Points = None,
    method: Annotated[
        Literal["auto", "1", "2", "3"],
        typer.Option(help="Method of Appendix 1; auto takes the best that each event has."),
    ] = "auto",
    by: Annotated[Literal["day", "week", "month", "all"], typer.Option(help="Span to average over.")] = "day",
    format: Format = OutputFormat.table,
    wide: Wide = False,
) -> None:
    """List L_Aeq, L_Amax and counts for day, night and 24 h.

    Example: aeronoise levels --by month --method 3 --format csv
    """
    from aeronoise.cli.stored import print_listing

    def listing(results: "Results") -> None:
        from aeronoise.cli.output import emit
        from aeronoise.results import listings, warnings
        from processing.doubts import Doubt, has

        table = results.levels(first, last, points, method, by)
        whole = wide or format != OutputFormat.table
        emit(listings.published(table) if whole else table[listings.LEVELS_BRIEF], format)
        for warning in warnings.level_warnings(table):
            warn(warning)
        by_table_2 = has(table["doubts"], Doubt.method_1).any()
        for warning in (warnings.processing_warnings if by_table_2 else warnings.finding_warnings)(
            results, first, last, points
        ):
            warn(warning)
        if absent := set(points or ()) - set(table["point"][table["coverage"] > 0]):
            warn(
                msg(
                    "Warning: nothing was measured at {points} on these dates.",
                    points=warnings.some_of(sorted(absent)),
                )
            )

    print_listing(listing, ("levels", points, method, by, format, wide), first, last)


@app.command()
def exceedances(
    first: From = None,
    last: To = None,
    points: Points = None,
    status: Annotated[
        Literal["violation", "allowed", "unconfirmed"] | None, typer.Option(help="Only this status.")
    ] = None,
    format: Format = OutputFormat.table,
    wide: Wide = False,
) -> None:
    """List L_Amax and L_Aeq values above their limits.

    Example: aeronoise exceedances --from 2022-12-01 --to 2022-12-31 --status violation
    """
    from aeronoise.cli.output import emit
    from aeronoise.results import listings, warnings

    results = open_listing(first, last)
    table = results.exceedances(first, last, points)
    table = table[table["status"] == status] if status else table
    whole = wide or format != OutputFormat.table
    shown = listings.published(table) if whole else table[listings.EXCEEDANCES_BRIEF]
    emit(shown, format, results.settings.airport.timezone)
    for warning in warnings.exceedance_warnings(results, first, last, points):
        warn(warning)


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help="One SELECT, in DuckDB's dialect.")],
    format: Format = OutputFormat.table,
) -> None:
    """Query the archive, read-only. "SHOW TABLES" lists the views.

    Example: aeronoise sql "SELECT airline, count(*) FROM exceedances GROUP BY 1 ORDER BY 2 DESC"
    """
    from aeronoise.cli.output import emit_parts
    from aeronoise.results.sql import query as run

    results = open_results()
    emit_parts(run(results, query), format, results.settings.airport.timezone, exact=True)
