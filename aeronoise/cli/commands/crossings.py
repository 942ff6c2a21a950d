"""Gates, corridors and night restrictions."""

from collections.abc import Iterator
from typing import Annotated, Literal

import typer

from aeronoise.cli.commands.results import Wide
from aeronoise.cli.options import Format, From, OutputFormat, To, open_listing
from aeronoise.cli.screen import warn
from noisecore.language import msg

app = typer.Typer()


@app.command()
def crossings(
    first: From = None,
    last: To = None,
    gates: Annotated[
        list[str] | None,
        typer.Option(
            "--gate", metavar="NAME", help="Only this gate, corridor or night rule; may be repeated."
        ),
    ] = None,
    flight: Annotated[str | None, typer.Option(metavar="NUMBER", help="Only this flight.")] = None,
    status: Annotated[
        Literal["kept", "too_low", "too_high", "missed", "forbidden", "unknown"] | None,
        typer.Option(help="Only this status."),
    ] = None,
    format: Format = OutputFormat.table,
    wide: Wide = False,
) -> None:
    """List how flights kept to gates, corridors and night rules.

    Example: aeronoise crossings --from 2022-12-01 --to 2022-12-31 --status too_low
    """
    import pandas as pd

    from aeronoise.cli.output import emit_parts
    from aeronoise.results.crossings import crossing_parts, narrowed
    from noisecore.archive.files import to_frame
    from processing.month.declared.crossings import CROSSINGS

    results = open_listing(first, last)
    settings, used = results.settings, set[str]()
    columns = list(CROSSINGS.published if wide or format != OutputFormat.table else CROSSINGS.brief)

    def parts() -> Iterator[pd.DataFrame]:
        for rows in map(to_frame, crossing_parts(results, first, last, gates)):
            used.update(rows["gate"][rows["offset_m"].notna()].unique())
            yield narrowed(rows, flight=flight, status=status)[columns]

    emit_parts(parts(), format, settings.airport.timezone)
    if not settings.flight_rules:
        warn(msg("The configuration has no [[gates]], [[corridors]] or [[night_rules]]."))
    for gate in settings.gates:
        if gate.name not in used and (not gates or gate.name in gates):
            warn(
                msg(
                    'Warning: no track crosses the gate "{gate}" on these dates. If one should, check that '
                    "left and right are as the pilot sees them.",
                    gate=gate.name,
                )
            )
